"""Print the accuracy and speed of docs/sentiment.md: both scorers beside VADER, and the command beside a release's."""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from sklearn.metrics import f1_score
from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

from cdbow import Analysis, Token, score_sentiments
from cdbow.sentiment.scorer import METHODS, score_analyses
from cdbow.text.tokenizer import tokenize
from scripts.build.sentiment import CUSTOMER_MESSAGES, read_rows
from scripts.build.sentiment_sms import labelled_sms

ROOT = Path(__file__).parents[2]
VADER_BAND = 0.05  # the neutral band that its authors advise
SETS = {"SMS": "sms.dev.tsv", "Sentiment140": "tweets.dev.tsv", "SemEval tweets": "semeval.dev.tsv"}

Labeller = Callable[[Sequence[str]], list[str]]


def as_typed(text: str) -> Analysis:
    """The analysis of a normalizer that changes nothing."""
    return Analysis(text, text, tuple(Token(*span, span.text, "ok", 1.0, ()) for span in tokenize(text)))


def labellers() -> dict[str, Labeller]:
    analyzer = SentimentIntensityAnalyzer()

    def vader(text: str) -> str:
        score = analyzer.polarity_scores(text)["compound"]
        return "positive" if score >= VADER_BAND else "negative" if score <= -VADER_BAND else "neutral"

    return {
        "`contextual`": lambda texts: [scored.label for scored in score_sentiments(texts)],
        "`contextual`, not normalized": lambda texts: [scored.label for scored in score_analyses(map(as_typed, texts))],
        "`lexicon`": lambda texts: [scored.label for scored in score_sentiments(texts, method="lexicon")],
        "VADER": lambda texts: list(map(vader, texts)),
    }


def print_accuracy(rows: Mapping[str, Sequence[Sequence[str]]]) -> None:
    sets = [list(zip(*labelled, strict=True)) for labelled in rows.values()]
    print(f"| Scorer | {' | '.join(rows)} |\n|---|{'---|' * len(rows)}")
    for name, label in labellers().items():
        scores = [100 * f1_score(gold, label(texts), average="macro") for texts, gold in sets]
        print(f"| {name} | {' | '.join(f'{score:.1f}' for score in scores)} |")


def cpu_seconds(tree: Path, arguments: Sequence[str]) -> float:
    """Of one run of `cdbow sentiment` from a source tree, with its start."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "cdbow", "sentiment", *arguments]
    subprocess.run(command, cwd=tree, env=environment, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def print_speed(texts: Sequence[str], release: Path | None, rounds: int) -> None:
    runs = {f"`{method}`": (ROOT, ["--scorer", method]) for method in METHODS}
    runs |= {"The release": (release.resolve(), [])} if release else {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "messages.txt")
        path.write_text("\n".join(texts), "utf-8")
        # In turns, so that a change in the machine's load meets them all.
        times = [[cpu_seconds(tree, ["-i", str(path), *rest]) for tree, rest in runs.values()] for _ in range(rounds)]
    best = list(map(min, zip(*times, strict=True)))
    print(
        f"\n| Scorer | Seconds for {len(texts):,} messages | Messages a second | Ratio to the last |\n|---|---|---|---|"
    )
    for name, seconds in zip(runs, best, strict=True):
        print(f"| {name} | {seconds:.2f} | {round(len(texts) / seconds, -1):,.0f} | {seconds / best[-1]:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--release", type=Path, help="the source tree of a release, to time beside this one")
    parser.add_argument("--rounds", type=int, default=3, help="of timing, whose best counts")
    parser.add_argument("--only", choices=("accuracy", "speed"))
    options = parser.parse_args()
    files = {name: options.data / "sentiment" / file for name, file in SETS.items()}
    if options.only != "speed":
        rows = {name: read_rows(path) for name, path in {**files, "Customers": CUSTOMER_MESSAGES}.items()}
        print_accuracy({**rows, "Held-out SMS": labelled_sms(options.data, "held-out")})
    if options.only != "accuracy":
        print_speed([text for path in files.values() for text, _ in read_rows(path)], options.release, options.rounds)


if __name__ == "__main__":
    main()
