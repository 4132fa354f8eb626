"""What a language model calls a word and a sentence."""

import re
import unicodedata

START, END, UNKNOWN = "<s>", "</s>", "<unk>"

# A full stop ends no sentence inside 3.5 or example.com, nor after a title.
_SENTENCE_END = re.compile(r"[!?\n…]|\.\.|(?<!\b[md]r)(?<!\bmrs)(?<!\b(?:ms|st|vs))\.(?!\w)")
_WORD = re.compile(r"<unk>|[^\W_]+(?:'[^\W_]+)*")
_APOSTROPHE = re.compile("[’‘ʼ]")


def split_sentences(text: str) -> list[list[str]]:
    """Lower-case words, with contractions whole, hyphenated words apart and punctuation dropped."""
    text = _APOSTROPHE.sub("'", unicodedata.normalize("NFC", text.lower()))
    return [words for sentence in _SENTENCE_END.split(text) if (words := _WORD.findall(sentence))]
