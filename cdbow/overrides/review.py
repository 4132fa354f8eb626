"""The decisions of a review: `keep`, `yes`, or the right words, for each row of a typed form and its reading.

Where the rows of a form agree, their decision holds wherever the form is typed. Where they do not (ur is your in one
row and you're in another), context goes on choosing, and each decision applies to its own row's reading.
"""

from collections.abc import Iterable, Mapping

from cdbow.model.lexicon import Lexicon
from cdbow.overrides.phrases import Phrase
from cdbow.text.protected import fold

_EVERYDAY_WORDS = 2000


class Review:
    def __init__(self, rows: Iterable[Mapping[str, str]]) -> None:
        self.keep: list[str] = []
        self.mappings: dict[str, str] = {}
        # For a form that context decides: what each reading becomes, or None for what was typed.
        self.revisions: dict[tuple[str, ...], dict[str, str | None]] = {}
        # And what such a word becomes where it would be left alone, if just one reading was accepted.
        self.fallbacks: dict[str, str] = {}
        forms: dict[tuple[str, ...], list[Mapping[str, str]]] = {}
        for row in rows:
            forms.setdefault(Phrase.of(row["typed"]).words, []).append(row)
        for words, its_rows in forms.items():
            self._add(words, its_rows)

    def _add(self, words: tuple[str, ...], rows: list[Mapping[str, str]]) -> None:
        typed = rows[0]["typed"]
        outcomes = {fold(row["reading"]): _outcome(row) if row["decision"] else row["reading"] or None for row in rows}
        decided = [row for row in rows if row["decision"]]
        accepted = [outcome for outcome in dict.fromkeys(map(_outcome, decided)) if outcome is not None]
        if decided and not accepted:
            self.keep.append(typed)
        elif accepted:
            always = len(accepted) == 1 and not _confirms_a_choice(words, decided)
            if always and len(decided) == len(rows) and None not in map(_outcome, decided):
                self.mappings[typed] = accepted[0]
                return
            self.revisions[words] = outcomes | {fold(row["reading"]): _outcome(row) for row in decided}
            if always and len(words) == 1 and fold(typed) not in outcomes:
                self.fallbacks[words[0]] = accepted[0]


def _outcome(row: Mapping[str, str]) -> str | None:
    """The words that a decided row asks for, or None to keep what was typed."""
    typed, decision = row["typed"], row["decision"]
    if _is_yes(row):
        return None if fold(row["reading"]) in ("", fold(typed)) else row["reading"]
    # Beside yes, people write no to refuse. It is the right word only for such as nah and nooo.
    if decision.lower() == "keep" or decision == typed or (decision.lower() in ("no", "n") and fold(typed)[0] != "n"):
        return None
    return decision.strip('"“”') or decision


def _is_yes(row: Mapping[str, str]) -> bool:
    return row["decision"].lower() in ("yes", "y")


def _confirms_a_choice(words: tuple[str, ...], rows: list[Mapping[str, str]]) -> bool:
    """Yes to `its` as `it's`, or to `2` as `to`, approves the changes made. It cannot mean every `its` and `2`."""
    return all(map(_is_everyday, words)) and all(
        _is_yes(row) and _is_alike("".join(words), fold(row["reading"])) for row in rows if _outcome(row)
    )


def _is_everyday(word: str) -> bool:
    return word.isdigit() or len(word) == 1 or Lexicon.default().ids.get(word, _EVERYDAY_WORDS) < _EVERYDAY_WORDS


def _is_alike(typed: str, reading: str) -> bool:
    """Homophones and slips are of much the same length, and a short form (app, application) is not."""
    return len(reading) <= len(typed) + 3
