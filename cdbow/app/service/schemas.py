"""The bodies of requests, which are checked, and of replies, which only describe the API."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from cdbow.errors import MAX_MESSAGE_LENGTH, check_message
from cdbow.results import Token

MAX_TEXTS = 1_000
_MAX_TOP = 50  # as many as an FAQ ranks
_FAULTS_SHOWN = 3
_MAX_FIELDS = 20  # a fault for each of 100,000 unknown fields would hold up the event loop
_EXPECTED = 'send a JSON object with either "text" or "texts"'

# Pydantic's own length check would refuse half a surrogate pair, which cut-off emoji leave in JSON.
_Message = Annotated[str, AfterValidator(check_message), Field(json_schema_extra={"maxLength": MAX_MESSAGE_LENGTH})]
Result = TypeVar("Result")


class Texts(BaseModel):
    """Either `text`, for one result, or `texts`, for `{"results": [...]}` in the same order."""

    model_config = ConfigDict(
        strict=True, extra="forbid", json_schema_extra={"examples": [{"text": "c u 2moro"}, {"texts": ["thx", "gr8"]}]}
    )

    text: _Message | None = None
    texts: Annotated[list[_Message], Field(max_length=MAX_TEXTS)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _few_fields(cls, body: object) -> object:
        if isinstance(body, dict) and len(body) > _MAX_FIELDS:
            raise ValueError(_EXPECTED)
        return body

    @model_validator(mode="after")
    def _one_of_the_two(self) -> Self:
        if (self.text is None) == (self.texts is None):
            raise ValueError(_EXPECTED)
        return self


class NormalizeRequest(Texts):
    tokens: bool = Field(True, description="False leaves out the tokens and their bags, which is far quicker.")


class SentimentRequest(Texts):
    method: Literal["contextual", "lexicon"] | None = Field(None, description="By default, the server's --scorer.")


class FaqRequest(Texts):
    top: int = Field(5, ge=1, le=_MAX_TOP, description="How many entries to rank.")


class LmRequest(Texts):
    boundaries: bool = Field(True, description="False scores a phrase, which need not start or end a sentence.")


class Analysis(BaseModel):
    """Offsets count Unicode code points."""

    text: str
    normalized: str
    tokens: list[Token] = Field(default_factory=list, description="Absent if the request said so.")


@dataclass(frozen=True)
class WordScore:
    """`logprob` is given the words before. `order` is the length of the n-gram that matched: 0 for an unknown word."""

    word: str
    logprob: float | None
    order: int


@dataclass(frozen=True)
class TextScore:
    """Logs are natural, and null where the probability is zero."""

    text: str
    logprob: float | None
    words: list[WordScore]


class Results(BaseModel, Generic[Result]):
    results: list[Result]


@dataclass(frozen=True)
class Health:
    """`faq` and `sms` say whether the FAQ and the help line are on."""

    status: Literal["ok"]
    version: str
    faq: bool
    sms: bool


class Refusal(BaseModel):
    detail: str


def describe_faults(faults: Sequence[Mapping[str, Any]]) -> str:
    """One line in place of FastAPI's list, which would send the whole input back."""
    more = [f"and {len(faults) - _FAULTS_SHOWN:,} more"] if len(faults) > _FAULTS_SHOWN else []
    return "; ".join([*map(_describe, faults[:_FAULTS_SHOWN]), *more])


def _describe(fault: Mapping[str, Any]) -> str:
    kind, (_, *place), context = fault["type"], fault["loc"], fault.get("ctx", {})
    if kind == "json_invalid":
        return f"the body is not JSON: {context['error']} (character {place[0]})"
    if not place:
        return _EXPECTED
    if kind == "too_long":
        return f"texts: a request holds at most {MAX_TEXTS:,} texts; this one has {len(fault['input']):,}"
    name = str(place[0])[:40] + "".join(f"[{index}]" for index in place[1:])
    return f"{name}: {context.get('error', fault['msg'])}"
