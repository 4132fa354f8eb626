"""Build the default sentiment weights from VADER's lexicon, dictionaries/sentiment.tsv and labelled messages."""

import argparse
import gzip
from importlib.resources import files
from pathlib import Path

from cdbow.model.dictionaries import FOLDER
from cdbow.model.format import DEFAULT_MODEL
from cdbow.normalizer import default_normalizer
from cdbow.sentiment.labels import LABELS
from cdbow.sentiment.weights import key, slang_among
from scripts.build.sentiment_fitting import Labelled, fit_sentiment

# Model-written and model-labelled. They measure the network, so it is never fitted on them.
CUSTOMER_MESSAGES = Path(__file__).parents[2] / "tests" / "sentiment" / "customer_messages.tsv"


def read_rows(path: Path) -> list[list[str]]:
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return [line.split("\t") for line in data.decode().split("\n") if line]


def vader_ratings() -> dict[str, float]:
    """Without its short acronyms and rarest faces, which are mostly something else: `tx`, `kia`, `187`, `8)`, `$:`."""
    rows = read_rows(Path(str(files("vaderSentiment") / "vader_lexicon.txt")))
    ratings = {key(word): float(rating) for word, rating, *_ in rows}
    slang = slang_among(ratings)
    return {word: rating for word, rating in ratings.items() if word not in slang or len(word) > 5 or word[0] in ":;="}


def written_ratings() -> dict[str, float]:
    return {word: float(rating) for word, rating in read_rows(FOLDER / "sentiment.tsv")[1:]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    folder, pipe = parser.parse_args().data / "sentiment", default_normalizer().pipe
    tweets, comments = read_rows(folder / "rated.train.tsv"), read_rows(folder / "comments.train.tsv.gz")
    rated = Labelled(pipe(text for text, _ in tweets), [float(rating) for _, rating in tweets])
    labelled = Labelled(pipe(text for text, _ in comments), [LABELS.index(label) - 1 for _, label in comments])
    fit_sentiment(written_ratings(), vader_ratings(), rated, labelled).save(DEFAULT_MODEL / "sentiment.cdbow")


if __name__ == "__main__":
    main()
