"""What a language model calls a word and a sentence."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from cdbow.errors import InputTypeError

START, END, UNKNOWN = "<s>", "</s>", "<unk>"

# A full stop ends no sentence inside 3.5 or example.com, nor after a title.
_SENTENCE_END = re.compile(r"[!?\n…]|\.(?:\.|(?<!\b[md]r\.)(?<!\bmrs\.)(?<!\b(?:ms|st|vs)\.)(?!\w))")
_WORD = re.compile(r"<unk>|[^\W_]+(?:'[^\W_]+)*")
_APOSTROPHE = re.compile("[’‘ʼ]")
# Composed a letter at a time, because NFC takes quadratic time on a long run of accents.
_ACCENTED = re.compile(r"\w[\u0300-\u036f]{1,4}")


def split_sentences(text: str) -> list[list[str]]:
    """Lower-case words, with contractions whole, hyphenated words apart and punctuation dropped."""
    text = text.lower()
    if not text.isascii():
        text = _ACCENTED.sub(lambda letter: unicodedata.normalize("NFC", letter[0]), _APOSTROPHE.sub("'", text))
    return [words for sentence in _SENTENCE_END.split(text) if (words := _WORD.findall(sentence))]


def sentences_by_text(texts: Iterable[str]) -> Iterator[list[list[str]]]:
    """The sentences of each text. A lone string is one text."""
    if isinstance(texts, bytes) or not isinstance(texts, Iterable):
        raise InputTypeError(f"texts must be strings, not {type(texts).__name__}")
    for number, text in enumerate([texts] if isinstance(texts, str) else texts, 1):
        if not isinstance(text, str):
            raise InputTypeError(f"texts must be strings, but number {number} is {type(text).__name__}")
        yield split_sentences(text)
