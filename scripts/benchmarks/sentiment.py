"""Print the table of docs/sentiment.md: the scorer with and without normalization, beside VADER."""

import argparse
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from sklearn.metrics import f1_score
from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

from cdbow import Analysis, Normalizer, Token
from cdbow.sentiment.scorer import score_analysis
from cdbow.text.tokenizer import tokenize
from scripts.build.sentiment import read_rows

VADER_BAND = 0.05  # the neutral band that its authors advise
SETS = {"SMS": "sms.dev.tsv", "Tweets": "tweets.dev.tsv"}

Labeller = Callable[[Sequence[str]], list[str]]


def as_typed(text: str) -> Analysis:
    """The analysis of a normalizer that changes nothing."""
    return Analysis(text, text, tuple(Token(*span, span.text, "ok", 1.0, ()) for span in tokenize(text)))


def labellers() -> dict[str, Labeller]:
    pipe, analyzer = Normalizer().pipe, SentimentIntensityAnalyzer()

    def vader(text: str) -> str:
        score = analyzer.polarity_scores(text)["compound"]
        return "positive" if score >= VADER_BAND else "negative" if score <= -VADER_BAND else "neutral"

    return {
        "cdbow": lambda texts: [score_analysis(analysis).label for analysis in pipe(texts)],
        "cdbow without normalization": lambda texts: [score_analysis(as_typed(text)).label for text in texts],
        "VADER": lambda texts: list(map(vader, texts)),
        "VADER on normalized text": lambda texts: [vader(analysis.normalized) for analysis in pipe(texts)],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    folder = parser.parse_args().data / "sentiment"
    sets = [list(zip(*read_rows(folder / name), strict=True)) for name in SETS.values()]
    print(f"| Scorer | {' | '.join(SETS)} | Messages a second |\n|---|{'---|' * len(SETS)}---|")
    for name, label in labellers().items():
        label(["loading the #modelfiles is nt timed"])
        started = time.process_time()
        labels = [label(texts) for texts, _ in sets]
        speed = sum(map(len, labels)) / (time.process_time() - started)
        scores = [100 * f1_score(gold, got, average="macro") for (_, gold), got in zip(sets, labels, strict=True)]
        print(f"| {name} | {' | '.join(f'{score:.1f}' for score in scores)} | {round(speed, -2):,.0f} |")


if __name__ == "__main__":
    main()
