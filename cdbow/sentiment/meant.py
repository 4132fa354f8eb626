"""Take the wrapping off an analysis, so that `I don&#39;t like it` is scored as `I don't like it` is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cdbow.results import Analysis, Token
from cdbow.text import read, unwrap
from cdbow.text.edits import Edited
from cdbow.text.wrapping import peel


class Meant:
    """`text` and `tokens` are those of the plain message. `typed` is the message as it came."""

    __slots__ = ("_layers", "text", "tokens", "typed")

    def __init__(self, analysis: Analysis) -> None:
        self.typed, self.text = analysis.text, unwrap(analysis.text)
        self._layers: Sequence[Edited] = () if self.text == self.typed else peel(self.typed)
        self.tokens = tuple(self._plain(analysis.tokens)) if self._layers else analysis.tokens

    def typed_span(self, start: int, end: int) -> tuple[int, int]:
        for layer in reversed(self._layers):
            start, end = layer.old_start(start), layer.old_end(end)
        return start, end

    def _plain(self, tokens: Sequence[Token]) -> Iterator[Token]:
        by_end, end = {token.end: token for token in tokens}, 0
        for text in read(self.typed).tokens:
            start = self.text.index(text, end)
            end = start + len(text)
            # One wrapping may stand for two tokens, and only the first has its analysis.
            token = by_end.pop(self.typed_span(start, end)[1], None) or Token(text, start, end, text, "ok", 1.0, ())
            norm = unwrap(token.norm) if token.status == "changed" else text
            status = "ok" if token.status == "changed" and norm == text else token.status
            yield replace(token, text=text, start=start, end=end, norm=norm, status=status)
