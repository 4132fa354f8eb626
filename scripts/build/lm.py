"""Rebuild the default language model: pocketsphinx's trigrams, mixed with Kneser-Ney models of posts and messages."""

import argparse
import functools
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from cdbow.lm.backoff import BackoffModel
from cdbow.lm.counts import count_texts, restrict, word_counts
from cdbow.lm.mixing import merge
from cdbow.lm.model import fit_mixture, from_backoff
from cdbow.lm.smoothing import Recipe, smooth
from cdbow.lm.words import UNKNOWN
from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.format import DEFAULT_MODEL
from cdbow.training.pairs import clean_side
from scripts.build.labeller import Labeller
from scripts.build.sphinx_lm import read_sphinx_model, sphinx_model_path
from scripts.build.texts import NOISY
from scripts.build.workspace import Workspace

# Each group of texts is one model of the mixture. N-grams rarer than its counts would make the file far larger, and
# are mostly the wording of one message.
GROUPS = {
    ("reddit-posts",): (1, 2, 3),
    ("sms", "tweets", "reddit-comments"): (1, 1, 2),
    ("chat", "self-dialogue", "topical-chat", "tatoeba", "common-voice"): (1, 2, 2),
    ("assistant-questions", "help-entries", "help-queries"): (1, 1, 2),
}
MIN_NEW_WORD_COUNT = 6  # a word that pocketsphinx lacks and that was typed less often is usually a slip
MIN_SPHINX_WEIGHT = 0.25  # the held-out text is all messages, and the model must serve formal English too
HELD_OUT_LINES = 1000


def mended(lines: Iterable[str], labeller: Labeller) -> Iterator[str]:
    """Noisy lines with their sure rewrites made, and with no word that may be noise."""
    for line in lines:
        message = labeller.label(line, noisy=True)
        yield " ".join("." if typed[0] in "@#" or "://" in typed else meant or UNKNOWN for typed, meant in message)


def build(workspace: Workspace) -> BackoffModel:
    texts, labeller = workspace.texts, Labeller(workspace.counts("message").rewrites)
    lines = functools.partial(mended, labeller=labeller)
    counts = [
        count_texts(chain.from_iterable((lines if name in NOISY else iter)(texts[name].counted) for name in group), 3)
        for group in GROUPS
    ]
    sphinx, dictionaries = read_sphinx_model(sphinx_model_path()), Dictionaries.default()
    seen = sum((Counter(word_counts(part)) for part in counts), Counter[str]())
    new = (
        word for word, count in seen.items() if count >= MIN_NEW_WORD_COUNT and dictionaries.use_of(word) < Use.ALWAYS
    )
    vocabulary = {*sphinx.words, *new}
    models = [sphinx] + [
        smooth(restrict(part, vocabulary), Recipe(order=3, smoothing="kneser-ney", min_count=least))
        for part, least in zip(counts, GROUPS.values(), strict=True)
    ]

    held_out = [clean_side(message) for message in workspace.pairs.labelled[::8]]
    held_out += [
        line for name in ("reddit-posts", "tatoeba", "help-entries") for line in texts[name].held_out[:HELD_OUT_LINES]
    ]
    weights = np.array(fit_mixture([from_backoff(model) for model in models], held_out))
    if weights[0] < MIN_SPHINX_WEIGHT:
        weights = np.append(MIN_SPHINX_WEIGHT, weights[1:] / weights[1:].sum() * (1 - MIN_SPHINX_WEIGHT))
    print(f"weights of pocketsphinx and the groups: {weights.round(3)}")
    return merge(models, weights.tolist())


def main() -> None:
    workspace, _ = Workspace.from_arguments(argparse.ArgumentParser(description=__doc__))
    model, path = build(workspace), DEFAULT_MODEL / "lm.cdbow"
    from_backoff(model, compact=True).save(path)
    print(f"n-grams by length: {[len(level.keys) for level in model.levels]}; {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
