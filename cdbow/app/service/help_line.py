"""Twilio's webhook for incoming messages. What to reply is the business of `conversation`."""

import re
import time
from collections.abc import Callable
from dataclasses import asdict
from urllib.parse import parse_qsl

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import Response
from starlette.datastructures import FormData
from twilio.request_validator import RequestValidator

from cdbow.app.service.chores import Chores
from cdbow.app.service.config import WEBHOOK_PATH, HelpLineConfig
from cdbow.app.service.conversation.dialogue import Dialogue, Incoming, Outcome
from cdbow.app.service.conversation.segments import stray_character_warnings
from cdbow.app.service.conversation.state import Sender, State, StateError
from cdbow.app.service.guard import log
from cdbow.app.service.live_faq import Edition, LiveFAQ
from cdbow.app.service.schemas import Refusal
from cdbow.app.service.twiml import to_twiml
from cdbow.app.service.unanswered import Unanswered
from cdbow.errors import MAX_MESSAGE_LENGTH, OutputError
from cdbow.io.decoding import warn

_SWEEP_SECONDS = 60  # so that a line with no traffic forgets too
_WITHOUT_TWILIOS_KEYWORDS = re.compile(r"whatsapp:.*|\d{3,8}")  # or a short code
_MAX_FIELDS = 200  # Twilio sends about twenty, and two for each of at most ten attachments


class _Twiml(Response):
    media_type = "text/xml"


class _HelpLine:
    def __init__(self, config: HelpLineConfig, live_faq: LiveFAQ) -> None:
        self._config, self._live_faq = config, live_faq
        self._validator = RequestValidator(config.auth_token)
        self._state = State(config.state, config.state_key, config.forget_hours * 3_600)
        self._unanswered = Unanswered(config.unanswered) if config.unanswered else None
        self._has_warned_of_keywords = False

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

    def answer(self, form: FormData) -> list[str]:
        text, sender, message_id, opt_out_type, to = (
            str(form.get(name, "")) for name in ("Body", "From", "MessageSid", "OptOutType", "To")
        )
        message = Incoming(text[:MAX_MESSAGE_LENGTH].strip(), opt_out_type)
        dialogue = Dialogue(message, self._live_faq.edition, self._config.manners, logs_misses=bool(self._unanswered))
        outcome = self._take_turn(dialogue, sender or message_id, message_id)
        if outcome.notice:
            log.warning(outcome.notice)
        if dialogue.keyword == "STOP" and not opt_out_type:
            self._warn_if_stop_is_unheeded(to)
        if self._unanswered and outcome.misses:
            try:
                self._unanswered.add(outcome.misses)
            except OutputError as error:
                log.error("An unanswered question was not saved: %s", error)
        return outcome.texts

    def sweep(self) -> None:
        try:
            self._state.forget_the_old()
        except StateError as error:
            log.error("Old conversations were not forgotten: %s", error)

    def check_texts(self, edition: Edition, say: Callable[[str], None]) -> None:
        own = {f"--{name.replace('_', '-')}": text for name, text in asdict(self._config.manners).items()}
        texts = {name: text for name, text in own.items() if isinstance(text, str)}
        texts |= {f"the answer of entry {entry_id!r}": answer for entry_id, answer in edition.answers.items()}
        for warning in stray_character_warnings(texts):
            say(warning)

    def _take_turn(self, dialogue: Dialogue, sender: str, message_id: str) -> Outcome:
        """A full disk must not leave an urgent message unanswered."""
        outcome = None
        try:
            with self._state.turn(sender, message_id) as turn:
                outcome = dialogue.reply(turn.sender, turn.now) if turn.texts is None else Outcome(turn.texts)
                turn.texts = outcome.texts
        except StateError as error:
            log.error("A message was answered, but nothing of it is remembered: %s", error)
        return outcome or dialogue.reply(Sender(), time.time())

    def _warn_if_stop_is_unheeded(self, to: str) -> None:
        is_ours_to_heed = _WITHOUT_TWILIOS_KEYWORDS.fullmatch(to) and self._config.manners.stop_reply is None
        if is_ours_to_heed and not self._has_warned_of_keywords:
            self._has_warned_of_keywords = True
            log.warning("STOP came by a short code or WhatsApp, where Twilio may not heed it: set --stop-reply")


def help_line_routes(config: HelpLineConfig, live_faq: LiveFAQ, chores: Chores, *, warns: bool) -> APIRouter:
    router, line = APIRouter(), _HelpLine(config, live_faq)
    if warns:
        line.check_texts(live_faq.edition, warn)
    live_faq.on_reload = lambda edition: line.check_texts(edition, log.warning)
    chores.every(_SWEEP_SECONDS, line.sweep)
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
        return _Twiml(to_twiml(*await to_thread.run_sync(line.answer, form, limiter=own_thread)))

    return router
