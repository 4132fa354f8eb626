"""A reply in Twilio's XML, cut to what one message can hold."""

import re
from bisect import bisect_right
from itertools import accumulate

from twilio.twiml.messaging_response import MessagingResponse

from cdbow.app.service.conversation.segments import MAX_LENGTH, width

_CUT = "..."  # the one-character ellipsis would turn the whole message into UCS-2, at twice the price
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LAST_WORD = re.compile(r"\s+\S{0,200}\Z")  # long enough for a link, which is of no use in part


def to_twiml(*texts: str) -> str:
    """A message for each text that is not blank. With none, it is the reply that sends nothing."""
    response = MessagingResponse()
    for text in texts:
        if text := _NOT_XML.sub(" ", text).strip():
            response.message(_fit(text))
    return response.to_xml()


def _fit(text: str) -> str:
    ends = list(accumulate(map(width, text[: MAX_LENGTH + 1])))
    if ends[-1] <= MAX_LENGTH:
        return text
    room = bisect_right(ends, MAX_LENGTH - len(_CUT))
    return _LAST_WORD.sub("", text[: room + 1])[:room] + _CUT
