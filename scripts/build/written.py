"""Messages to be left alone, of kinds that real text has too few of, from model-written lines in `corpora/`."""

import re
import string
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from random import Random

from cdbow.model.dictionaries import Dictionaries
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.model.rewrites import Rewrites
from cdbow.text.protected import fold
from cdbow.text.tokenizer import split
from cdbow.training.pairs import Message

CORPORA = Path(__file__).parents[2] / "corpora"
LANGUAGES = ("es", "pt", "fr", "de", "it", "nl", "id", "ms", "fil", "tr", "sv", "pl", "ro", "fi", "da", "nb")
_FIRMS = "Stores Motors Bank Foods Systems Travel Hotel Clinic Media Furniture Labs Group Market Pharmacy".split()
_SLOT, _SHORT = re.compile(r"<(\w+)>"), re.compile("[a-z]{2,4}")


class Written:
    def __init__(self, rng: Random, rewrites: Rewrites) -> None:
        self._rng, lexicon, dictionaries = rng, Lexicon.default(), Dictionaries.default()
        self._templates, self._foreign = (
            (CORPORA / name).read_text("utf-8").splitlines() for name in ("leave-alone.txt", "other-languages.txt")
        )
        titled = lexicon.facts(word_keys(lexicon.words))[:, Fact.TITLE_SHARE] > 0.8
        self.names = [word for word, is_name in zip(lexicon.words, titled, strict=True) if is_name and word.isalpha()]
        # Slang that could as well be a name or initials. The likelier a form is to be rewritten, the more it is drawn.
        forms = sorted(filter(_SHORT.fullmatch, {*dictionaries.slang, *dictionaries.acronyms, *dictionaries.senses}))
        self._initials: list[str] = []
        for form, zipf in zip(forms, lexicon.facts(word_keys(forms))[:, Fact.ZIPF].clip(0, 4.3), strict=True):
            is_contraction = any(reading.replace("'", "") == form for reading in dictionaries.slang.get(form, ()))
            if zipf > 2 and lexicon.ids.get(form, 9999) > 1500 and not is_contraction:
                rewritten = sum(rewrites.changed.get(form, {}).values())
                self._initials += [form] * int(2 ** (zipf - 2) + 4 * min(rewritten, 100) ** 0.5)
        self._slang_names = [form for form in self._initials if re.search("[aeiouy]", form)]

    def slang_name(self) -> str:
        return self._rng.choice(self._slang_names).capitalize()

    def initials(self) -> str:
        rng = self._rng
        made_up = "".join(rng.choices(string.ascii_lowercase, k=rng.randint(2, 4)))
        return (rng.choice(self._initials) if rng.random() < 0.75 else made_up).upper()

    def letter(self) -> str:
        return self._rng.choice("bbccddnnrryyuvkewmfgxz")

    def made_up_name(self) -> str:
        one, other = self._rng.choices(self.names, k=2)
        return one[: len(one) // 2 + 1] + other[len(other) // 2 :]

    def line(self) -> str:
        """A line with a letter, digit, name or initials that look like slang and are not."""
        rng = self._rng
        fillers = {
            "letter": lambda: self.letter().upper() if rng.random() < 0.25 else self.letter(),
            "digit": lambda: rng.choice("24"),
            "number": lambda: rng.choice(
                [str(rng.randint(3, 60)), f"{rng.randint(1, 99)}0", f"{rng.randint(1, 50)}00"]
            ),
            "zip": lambda: str(rng.randint(10000, 99999)),
            "money": lambda: rng.choice("R R r N N n K k P Rs rs Ksh".split()),
            "Name": self.slang_name,
            "Surname": lambda: rng.choice(self.names[:6000]).capitalize(),
            "Firm": lambda: rng.choice(_FIRMS),
            "CAPS": self.initials,
            "State": lambda: next(initials for initials in iter(self.initials, "") if len(initials) == 2),
            "Code": lambda: rng.choice(["B4", "B4", "M8", "L8", "W8", "H8", "U2", "G8", "C2", "N1", "K2", "Y2"]),
        }
        return _SLOT.sub(lambda slot: fillers[slot[1]](), rng.choice(self._templates))

    def foreign(self, count: int, frequencies: Mapping[str, Mapping[str, float]]) -> Iterator[Message]:
        """Written lines, and words drawn by their frequency in one language."""
        rng = self._rng
        keep = Dictionaries.default().keep
        languages = [*frequencies.values(), {word: 1.0 for word, kind in keep.items() if kind == "foreign"}]
        lines = rng.choices(self._foreign, k=count // 3)
        for language in languages:
            words = rng.choices(list(language), list(language.values()), k=count * 5 // len(languages))
            while words:
                length = rng.randint(3, 12)
                lines.append(" ".join(words[:length]))
                del words[:length]
        for line in lines:
            if rng.random() < 0.7:
                line = "".join(c for c in unicodedata.normalize("NFD", line) if not unicodedata.combining(c))
            line = (line if rng.random() < 0.5 else line.capitalize()) + rng.choice(["", "", "", ".", "?", "!"])
            yield as_typed(line)


def as_typed(line: str) -> Message:
    return [(token, fold(token)) for token in split(line)[1::2]]


def foreign_frequencies() -> dict[str, dict[str, float]]:
    import wordfreq

    return {language: wordfreq.get_frequency_dict(language, "small") for language in LANGUAGES}
