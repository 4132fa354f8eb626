"""Twilio's webhook for incoming messages, answered from the FAQ."""

from urllib.parse import parse_qsl

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import Response
from starlette.datastructures import FormData
from twilio.request_validator import RequestValidator

from cdbow.answering import FAQ
from cdbow.app.service.config import WEBHOOK_PATH, HelpLineConfig
from cdbow.app.service.guard import log
from cdbow.app.service.schemas import Refusal
from cdbow.app.service.twiml import to_twiml
from cdbow.app.service.unanswered import Unanswered
from cdbow.errors import MAX_MESSAGE_LENGTH, OutputError

# Twilio answers these itself when one is the whole message, and still calls the webhook.
_OPT_OUT = ("STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT", "REVOKE", "OPTOUT")
_KEYWORDS = frozenset([*_OPT_OUT, "START", "UNSTOP", "YES", "HELP", "INFO"])
_MAX_FIELDS = 200  # Twilio sends about twenty, and two for each of at most ten attachments


class _Twiml(Response):
    media_type = "text/xml"


class _HelpLine:
    def __init__(self, config: HelpLineConfig, faq: FAQ) -> None:
        self._config, self._faq = config, faq
        self._validator = RequestValidator(config.auth_token)
        self._unanswered = Unanswered(config.unanswered) if config.unanswered else None

    def verified(self, body: bytes, query: str, signature: str) -> FormData:
        """The request's own host and path are a proxy's business, so only its query is believed."""
        try:
            form = FormData(parse_qsl(body.decode(), keep_blank_values=True, max_num_fields=_MAX_FIELDS))  # type: ignore[arg-type]
        except ValueError:
            raise HTTPException(400, "the body is not a form from Twilio") from None
        url = self._config.webhook_url
        if not self._validator.validate(f"{url}?{query}" if query else url, form, signature):
            log.warning("Refused an SMS that is not signed for %s: check --public-url and the auth token", url)
            raise HTTPException(403, "the header X-Twilio-Signature is missing or wrong")
        return form

    def answer(self, form: FormData) -> str:
        """Keywords are looked for as typed: `stp` is no opt-out at Twilio, whatever we would make of it."""
        question = str(form.get("Body", ""))[:MAX_MESSAGE_LENGTH].strip()
        if question.upper() in _KEYWORDS or form.get("OptOutType"):
            return ""
        if not question:  # a picture alone
            return self._config.fallback
        reply = self._faq.ask(question, top=1)
        if reply.match and reply.match.answer and reply.match.answer.strip():
            return reply.match.answer
        if self._unanswered:
            try:
                self._unanswered.add(str(form.get("MessageSid", "")), question, reply)
            except OutputError as error:
                log.error("An unanswered question was not saved: %s", error)
        return self._config.fallback


def help_line_routes(config: HelpLineConfig, faq: FAQ) -> APIRouter:
    router, line = APIRouter(), _HelpLine(config, faq)
    own_thread = CapacityLimiter(1)  # Twilio waits 15 s at most, so it never queues behind the API
    forged = {
        "description": "Not signed by Twilio.",
        "content": {"application/json": {"schema": Refusal.model_json_schema()}},
    }

    @router.post(WEBHOOK_PATH, response_class=_Twiml, responses={403: forged})
    async def sms(request: Request) -> Response:
        """Takes Twilio's signed form, and replies in TwiML."""
        query, signature = (
            request.scope["query_string"].decode("latin-1"),
            request.headers.get("x-twilio-signature", ""),
        )
        form = line.verified(await request.body(), query, signature)
        return _Twiml(to_twiml(await to_thread.run_sync(line.answer, form, limiter=own_thread)))

    return router
