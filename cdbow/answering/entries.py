"""The entries of an FAQ, gathered from rows in any of the shapes that people give them."""

import functools
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from cdbow.errors import MAX_MESSAGE_LENGTH, InputError, InputTypeError
from cdbow.faq.words import WORD, find_words, fold

# Of each kind of column, the first name that a row has is the one that is read.
QUESTION_NAMES = (
    "question",
    "questions",
    "q",
    "question text",
    "faq question",
    "query",
    "wording",
    "wordings",
    "utterance",
    "utterances",
    "patterns",
    "examples",
    "prompt",
    "faq",
    "title",
    "text",
)
_ANSWER_NAMES = (
    "answer",
    "answers",
    "a",
    "answer text",
    "faq answer",
    "response",
    "responses",
    "reply",
    "solution",
    "body",
    "content",
    "text",
)
_TRIGGER_NAMES = ("triggers", "trigger", "trigger phrases", "trigger words")
_ID_NAMES = ("id", "faq id", "entry id", "question id", "qid", "intent", "key", "slug")
# All of these are read, as further wordings: `Question 2`, `Alternative questions`.
_MORE_WORDINGS = re.compile(
    r"(?:alt|alternate|alternative|other|similar)?"
    r"(?:question|q|wording|utterance|phrasing|variant|variation|paraphrase|alternative)s?\d*"
)
# Keys that could as well be the subjects of entries, as in {"Text": "Text us any time.", "Parking": "At the back."}.
_VAGUE_NAMES = (
    "faq",
    "title",
    "text",
    "prompt",
    "query",
    "examples",
    "reply",
    "response",
    "solution",
    "body",
    "content",
)
_OTHER_FIELDS = (
    "category",
    "section",
    "topic",
    "tag",
    "tags",
    "label",
    "keywords",
    "url",
    "link",
    "source",
    "language",
)
_DEEPEST_SECTION = 6
_CACHED_LAYOUTS = 256  # most rows have the columns of the row before


class Entry(NamedTuple):
    id: str
    wordings: list[str]
    answer: str | None
    triggers: tuple[str, ...] = ()


class Row(NamedTuple):
    """Wordings of one entry, and where they stood. The id is None if the row has no such column, and "" if blank."""

    place: str
    id: str | None
    wordings: list[str]
    answer: str
    triggers: tuple[str, ...] = ()


class PlacedMapping(dict[Any, Any]):
    """A mapping that knows where it stood in its file."""

    place = ""


@dataclass
class _Draft:
    first: Row
    wordings: list[str] = field(default_factory=list)
    triggers: list[str] = field(default_factory=list)
    answered: Row | None = None


def rows_of(entries: Any) -> Iterator[Row]:
    """The argument of `FAQ`."""
    if hasattr(entries, "columns") and hasattr(entries, "to_dict"):  # a data frame would iterate its column names
        entries = entries.astype(object).where(entries.notna(), None).to_dict("records")
    if isinstance(entries, str | bytes) or not isinstance(entries, Iterable):
        raise InputTypeError(
            f"entries must be a list or a dict, not {type(entries).__name__}; FAQ.from_file opens a file"
        )
    return read_document(entries, "entries")


def read_document(value: Any, place: str, depth: int = 0) -> Iterator[Row]:
    """A list of items, one item, or a mapping: of questions to answers, ids to items, or sections to either."""
    if depth > _DEEPEST_SECTION:
        raise InputError(f"{place}: sections are nested too deeply")
    if not isinstance(value, Mapping):
        for number, item in enumerate(value, 1):
            yield from read_item(item, f"{place}, item {number}", depth)
    elif _is_columns(value):
        yield from read_document(
            [dict(zip(value, row, strict=True)) for row in zip(*value.values(), strict=True)], place
        )
    elif _is_item(value):
        yield from read_item(value, place, depth)
    else:
        for key, inner in value.items():
            within = f"{place}, {str(key)[:60]!r}"
            if not isinstance(inner, Mapping):
                yield Row(within, None, _wordings(key, within), _answer(inner, within))
            elif _question_columns(inner) and _has_question(inner) and names_fields(inner):
                yield from (row._replace(id=row.id or _text(key, within)) for row in read_item(inner, within, depth))
            elif _find(inner, _ANSWER_NAMES + _TRIGGER_NAMES) and names_fields(inner):
                yield from read_item({"question": key, **inner}, within, depth)
            else:
                yield from read_document(inner, within, depth + 1)


def read_item(item: Any, place: str, depth: int = 0) -> Iterator[Row]:
    """A question, a pair of question and answer, a triple with the id first, a record, or a section of these."""
    if isinstance(item, str):
        item = {"question": item}
    elif isinstance(item, tuple) and hasattr(item, "_asdict") and _has_question(item._asdict()):
        item = item._asdict()
    elif isinstance(item, tuple | list) and 1 <= len(item) <= 3:
        item = dict(zip(("id", "question", "answer")[len(item) < 3 :], item, strict=False))
    if not isinstance(item, Mapping):
        raise InputTypeError(
            f"{place}: an entry is a question, (question, answer), (id, question, answer) or a dict, "
            f"not {repr(item)[:60]}"
        )
    place = item.place if isinstance(item, PlacedMapping) else place
    if "patterns" in item and "responses" in item:
        yield from _read_intent(item, place)
    elif _has_question(item):
        yield read_record(item, place)
    elif sections := _sections(item):
        for key in sections:
            yield from read_document(item[key], f"{place}, {str(key)[:60]!r}", depth + 1)
    elif len(item) == 1 and " " in str(next(iter(item))):
        yield from read_document(item, place, depth + 1)
    else:
        check_columns(item, place)


def check_columns(columns: Iterable[Any], place: str) -> None:
    if not _question_columns(columns):
        names = ", ".join(repr(str(column)[:40]) for column in list(columns)[:20])
        raise InputError(f"{place}: no question column among {names or 'none'}: name one 'question'")


def read_record(record: Mapping[Any, Any], place: str) -> Row:
    questions = _question_columns(record)
    answers = [column for column in _find(record, _ANSWER_NAMES) if column not in questions]
    ids = _find(record, _ID_NAMES)
    return Row(
        place,
        _text(record[ids[0]], place) if ids else None,
        [wording for column in questions for wording in _wordings(record[column], place)],
        _answer(record[answers[0]], place) if answers else "",
        tuple(phrase for column in _find(record, _TRIGGER_NAMES) for phrase in _phrases(record[column], place)),
    )


def names_fields(record: Mapping[Any, Any]) -> bool:
    """Whether its keys name the fields of one entry, rather than the subjects of several."""
    named = {*_question_columns(record), *_find(record, QUESTION_NAMES + _ANSWER_NAMES + _TRIGGER_NAMES)}
    plain = named - {*_find(record, _VAGUE_NAMES)}
    others = set(record) - named - {*_find(record, _ID_NAMES + _OTHER_FIELDS)}
    if plain and (len(named) > 1 or not others):
        return True
    # Programs name their fields in lower case, and with no spaces.
    by_program = all(str(key)[:1].islower() and " " not in str(key) for key in record)
    if plain or len(named) > 1:
        return by_program or not (others or _find(record, ("faq",)))
    return bool(named) and not others and (by_program or len(record) > 1)


def _read_intent(intent: Mapping[Any, Any], place: str) -> Iterator[Row]:
    """A chatbot's responses are alternatives, and its fallback has no patterns."""
    patterns = [text for text in _texts(intent["patterns"], place) if find_words(text)]
    row = read_record({**intent, "patterns": patterns, "responses": _texts(intent["responses"], place)[:1]}, place)
    if row.wordings or row.triggers:
        yield row


def gather(rows: Iterable[Row], name: str) -> list[Entry]:
    """Rows with one id are one entry. An entry with no id gets its number, counted from 1."""
    drafts: dict[str | int, _Draft] = {}
    key: str | int = 0
    continued = []
    for row in rows:
        if not (row.id or row.wordings or row.answer or row.triggers):
            continue
        if row.id == "" and not row.answer and isinstance(key, str):  # as under merged cells
            continued.append(row.place)
        else:
            key = row.id or len(drafts) + 1
        draft = drafts.setdefault(key, _Draft(row))
        draft.wordings += row.wordings
        draft.triggers += row.triggers
        if row.answer and draft.answered and row.answer.split() != draft.answered.answer.split():
            raise InputError(f"{row.place}: the id {key!r} has a different answer at {draft.answered.place}")
        draft.answered = draft.answered or (row if row.answer else None)
    if not drafts:
        raise InputError(f"{name} is empty: an FAQ needs at least one question")
    if continued:
        message = f"{continued[0]}: a row with no id and no answer is read as another wording of the entry above"
        warnings.warn(message, stacklevel=2)
    return [_finish(draft, key if isinstance(key, str) else _free_id(key, drafts)) for key, draft in drafts.items()]


def _finish(draft: _Draft, id: str) -> Entry:
    """An entry with triggers needs no question: they stand in for it."""
    wordings = draft.wordings or [phrase for phrase in draft.triggers if find_words(phrase)]
    if not wordings:
        raise InputError(f"{draft.first.place}: the question is empty")
    answer = draft.answered.answer if draft.answered else None
    return Entry(id, list(dict.fromkeys(wordings)), answer, tuple(dict.fromkeys(draft.triggers)))


def _free_id(number: int, taken: Mapping[str | int, _Draft]) -> str:
    return next(id for extra in count() if (id := f"{number}-{extra}" if extra else str(number)) not in taken)


@functools.lru_cache(_CACHED_LAYOUTS, typed=True)
def _key(name: Any) -> str:
    return "".join(filter(str.isalnum, str(name).casefold().replace("#", "number")))


def _find(columns: Iterable[Any], names: tuple[str, ...]) -> tuple[Any, ...]:
    return _found(tuple(columns), names)


@functools.lru_cache(_CACHED_LAYOUTS)
def _found(columns: tuple[Any, ...], names: tuple[str, ...]) -> tuple[Any, ...]:
    keys = {_key(column): column for column in reversed(columns)}
    return tuple(keys[key] for name in names if (key := name.replace(" ", "")) in keys)


def _question_columns(columns: Iterable[Any]) -> list[Any]:
    more = [column for column in columns if _MORE_WORDINGS.fullmatch(_key(column))]
    return list(dict.fromkeys([*_find(columns, QUESTION_NAMES)[:1], *more]))


def _sections(record: Mapping[Any, Any]) -> list[Any]:
    """The keys that hold lists of records."""
    return [key for key, value in record.items() if isinstance(value, list) and value and isinstance(value[0], Mapping)]


def _has_question(record: Mapping[Any, Any]) -> bool:
    """A section has a title too, and may call its entries `questions`."""
    columns = _question_columns(record) or _find(record, _TRIGGER_NAMES)
    if not columns or any(isinstance(record[column], Mapping) for column in columns):
        return False
    return not _sections(record) or bool(_find(record, _ANSWER_NAMES[:-1]))


def _is_item(record: Mapping[Any, Any]) -> bool:
    """Whether its keys are the names of fields, and not questions or ids."""
    if any(str(key).endswith("?") for key in record) and not _find(record, _ANSWER_NAMES[:3]):
        return False
    return bool(
        _sections(record) or (names_fields(record) and (_has_question(record) or _find(record, _ANSWER_NAMES[:1])))
    )


def _is_columns(record: Mapping[Any, Any]) -> bool:
    """Whether it is a table by columns, as `{"question": [...], "answer": [...]}`."""
    sizes = {len(value) if isinstance(value, list | tuple) else 0 for value in record.values()}
    return len(sizes) == 1 and 0 not in sizes and _has_question(record) and names_fields(record)


def _text(value: Any, place: str) -> str:
    if isinstance(value, Mapping | list | tuple | set | bytes):
        raise InputError(f"{place}: expected text, not a {type(value).__name__.replace('PlacedMapping', 'dict')}")
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
    if len(text) > MAX_MESSAGE_LENGTH:
        raise InputError(f"{place}: a text holds at most {MAX_MESSAGE_LENGTH:,} characters")
    return text.replace("\r\n", "\n")


def _texts(value: Any, place: str) -> list[str]:
    return [text for item in (value if isinstance(value, list | tuple) else [value]) if (text := _text(item, place))]


def _answer(value: Any, place: str) -> str:
    return "\n".join(_texts(value, place))


def _phrases(value: Any, place: str) -> list[str]:
    texts = _texts(sorted(value, key=str) if isinstance(value, set) else value, place)
    return [phrase for text in texts for part in re.split(r"[|\n]", text) if (phrase := " ".join(part.split()))]


def _wordings(value: Any, place: str) -> list[str]:
    """A cell may hold several questions, one a line; but a line that ends with no question mark runs on."""
    wordings = [" ".join(part.split()) for text in _texts(value, place) for part in re.split(r"(?<=\?) *\n", text)]
    for wording in wordings:
        if not WORD.search(fold(wording)):
            raise InputError(f"{place}: the question {wording[:40]!r} has no letter or digit")
    return wordings
