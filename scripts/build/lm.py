"""Rebuild the default language model: pocketsphinx's trigrams, mixed with Kneser-Ney models of conversation."""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np

from cdbow.lm.backoff import BackoffModel
from cdbow.lm.counts import count_texts, restrict, word_counts
from cdbow.lm.mixing import merge
from cdbow.lm.model import fit_mixture, from_backoff
from cdbow.lm.smoothing import Recipe, smooth
from cdbow.model.format import DEFAULT_MODEL
from scripts.build.lm_text import FAVOURED_TEXT, read_texts
from scripts.build.sphinx_lm import read_sphinx_model, sphinx_model_path

# Trigrams seen once would add half to the file, and are mostly the wording of one message.
RECIPE = Recipe(order=3, smoothing="kneser-ney", min_count=(1, 1, 2))
# A word that pocketsphinx lacks and that was typed only once is usually a slip.
MIN_NEW_WORD_COUNT = 2
# With all 2,700 held-out Reddit comments, this makes them three fifths of the sample.
OTHER_HELD_OUT_LINES = 400
# The held-out text is all conversation, and the model must serve formal English too.
MIN_SPHINX_WEIGHT = 0.6


def build(data: Path) -> BackoffModel:
    texts = read_texts(data)
    favoured, favoured_held_out = texts.pop(FAVOURED_TEXT)
    counts = [
        count_texts(favoured, RECIPE.order),
        count_texts((line for lines, _ in texts.values() for line in lines), RECIPE.order),
    ]
    sphinx = read_sphinx_model(sphinx_model_path())
    seen = sum((Counter(word_counts(part)) for part in counts), Counter[str]())
    vocabulary = {*sphinx.words, *(word for word, count in seen.items() if count >= MIN_NEW_WORD_COUNT)}
    models = [sphinx, *(smooth(restrict(part, vocabulary), RECIPE) for part in counts)]

    held_out = favoured_held_out + [line for _, lines in texts.values() for line in lines[:OTHER_HELD_OUT_LINES]]
    weights = np.array(fit_mixture([from_backoff(model) for model in models], held_out))
    if weights[0] < MIN_SPHINX_WEIGHT:
        weights = np.append(MIN_SPHINX_WEIGHT, weights[1:] / weights[1:].sum() * (1 - MIN_SPHINX_WEIGHT))
    print(f"weights of pocketsphinx, {FAVOURED_TEXT} and the rest: {weights.round(3)}")
    return merge(models, weights.tolist())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder that holds text/")
    parser.add_argument("--output", type=Path, default=DEFAULT_MODEL / "lm.cdbow")
    arguments = parser.parse_args()
    model = build(arguments.data)
    from_backoff(model, compact=True).save(arguments.output)
    print(f"n-grams by length: {[len(level.keys) for level in model.levels]}")
    print(f"wrote {arguments.output}: {arguments.output.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
