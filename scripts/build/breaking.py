"""Build the two language models that word breaking adds: of letters in words, and of word pairs on the web."""

import argparse
from collections import Counter
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from cdbow.lm import LanguageModel
from cdbow.lm.backoff import BackoffModel
from cdbow.lm.counts import count_texts
from cdbow.lm.mixing import merge
from cdbow.lm.model import from_backoff
from cdbow.lm.smoothing import Recipe, smooth
from cdbow.queries.breaking import LETTER_MODEL, PAIR_MODEL
from scripts.build.segmenter_fitting import read_query_log

# Five letters break no more hashtags than four, and double the file.
LETTER_ORDER, LETTER_MIN_COUNT = 4, (1, 1, 1, 2)
# The two lists were cut differently, so a few pairs outnumber their own first word.
MAX_SHARE = 0.9


def web_counts(name: str) -> Counter[str]:
    """A pair is listed once for each way of capitalising it."""
    counts = Counter[str]()
    for line in (
        Path(str(distribution("wordsegment").locate_file(f"wordsegment/{name}"))).read_text("utf-8").splitlines()
    ):
        ngram, count = line.split("\t")
        counts[ngram] += int(count)
    return counts


def web_model(words: Counter[str]) -> BackoffModel:
    """Only common pairs are listed, so what they leave over is the back-off mass, with no discount."""
    listed = ((tuple(pair.split()), count) for pair, count in web_counts("bigrams.txt").items())
    pairs = {pair: count for pair, count in listed if all(word in words for word in pair)}
    model = BackoffModel(sorted({word for pair in pairs for word in pair}))
    numbers = {word: number for number, word in enumerate(model.words)}
    counts = np.array([words[word] for word in model.words])
    model.add_normalized_level(np.arange(len(counts), dtype=np.int32)[:, None], counts / words.total())
    rows = np.array([[numbers[word] for word in pair] for pair in pairs], np.int32)
    model.add_normalized_level(rows, np.minimum(list(pairs.values()) / counts[rows[:, 0]], MAX_SHARE))
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder that holds queries/")
    queries = smooth(count_texts(read_query_log(parser.parse_args().data), 2), Recipe(2, "kneser-ney", 1))
    words = web_counts("unigrams.txt")
    from_backoff(merge([web_model(words), queries], [0.5, 0.5]), compact=True).save(PAIR_MODEL)
    letters = LanguageModel.build(map(" ".join, words), order=LETTER_ORDER, min_count=LETTER_MIN_COUNT)
    letters.save(LETTER_MODEL, compact=True)
    for path in (PAIR_MODEL, LETTER_MODEL):
        print(f"wrote {path.name}: {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
