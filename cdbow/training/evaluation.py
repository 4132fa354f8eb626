"""Score a normalizer on labelled pairs, token by token and without regard to case."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from cdbow import __version__
from cdbow.errors import InputError
from cdbow.model.dictionaries import FOLDER
from cdbow.model.format import DEFAULT_MODEL
from cdbow.normalizer import Normalizer
from cdbow.text.protected import fold
from cdbow.training.labels import Labelled

TOP_K = (1, 3, 5, 15)


class Mistake(NamedTuple):
    typed: str
    meant: str
    got: str
    cause: str  # "broken": it was right as typed; "outranked"; or "missing" from the bag
    times: int


@dataclass(frozen=True)
class Evaluation:
    """Figures are percentages, and None where nothing was there to count."""

    tokens: int
    noisy: int
    error_reduction: float | None  # noise removed, net of good tokens broken
    precision: float | None
    recall: float | None
    f1: float | None
    bag_recall: dict[int, float | None]  # of noisy tokens, those with the right reading among the first k
    mistakes: list[Mistake]


def evaluate(normalizer: Normalizer, messages: Iterable[Sequence[Labelled]], mistakes: int = 20) -> Evaluation:
    tokens = changed = fixed = 0
    places: list[int] = []
    wrong: Counter[tuple[str, str, str, str]] = Counter()
    for message in messages:
        raw = [typed for typed, _ in message]
        output = zip(normalizer.normalize_tokens(raw), normalizer.bags(raw, max(TOP_K)), strict=True)
        place = max(TOP_K)
        for (typed, accepted), (got, bag) in zip(message, output, strict=True):
            typed, got, words = fold(typed), fold(got), [candidate.word for candidate in bag]
            if not accepted:
                continue
            meant = got if got in accepted else typed if typed in accepted else accepted[0]
            if typed in accepted and got in accepted:  # a short form that may stay or go was no noise
                got = meant = typed
            if meant:  # a merged token shares the fate of the one before
                place = words.index(meant) if meant in words else max(TOP_K)
            if typed != meant:
                places.append(place)
            tokens, changed, fixed = tokens + 1, changed + (got != typed), fixed + (typed != got == meant)
            if got != meant:
                wrong[
                    typed, meant, got, "broken" if typed == meant else "outranked" if place < max(TOP_K) else "missing"
                ] += 1
    if not tokens:
        raise InputError("there are no labelled tokens to score")
    noisy = len(places)
    return Evaluation(
        tokens,
        noisy,
        error_reduction=_percent(noisy - wrong.total(), noisy),
        precision=_percent(fixed, changed),
        recall=_percent(fixed, noisy),
        f1=_percent(2 * fixed, changed + noisy),
        bag_recall={k: _percent(sum(place < k for place in places), noisy) for k in TOP_K},
        mistakes=[Mistake(*mistake, times) for mistake, times in wrong.most_common(mistakes)],
    )


def signature(settings: Mapping[str, Any]) -> str:
    """The release, a hash of the model and dictionaries, and the options: what a figure needs to be repeated."""
    style = settings.get("style", "message")
    names = "g2p", "lexicon", "lm", "vectors", "context", f"{style}-pairs", f"{style}-ranker"
    parts = [DEFAULT_MODEL / f"{name}.cdbow" for name in names]
    digest = hashlib.sha256()
    for path in [*parts, *sorted(FOLDER.glob("*.tsv")), *(settings[key] for key in ("model", "lm") if key in settings)]:
        digest.update(Path(path).read_bytes())
    options = {"method": "ranker", "style": style, "acronyms": "expand", **settings}
    shown = (f"{key}:{len(value) if isinstance(value, list | tuple) else value}" for key, value in options.items())
    return " | ".join([f"cdbow:{__version__}", f"hash:{digest.hexdigest()[:10]}", *shown])


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None
