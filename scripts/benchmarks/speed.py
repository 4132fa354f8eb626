"""Speed, memory and growth of the default method, beside symspellpy in the same run. Run it on a quiet machine."""

import argparse
import compileall
import json
import os
import random
import re
import statistics
import string
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
REPEATS, ROUNDS = 3, 9  # on a shared machine, single rounds differ by half


def read_tweets(data: Path) -> list[str]:
    blocks = (b for path in sorted(data.glob("tokens/tweets*.norm")) for b in path.read_text("utf-8").split("\n\n"))
    return list(dict.fromkeys(" ".join(line.split("\t")[0] for line in b.splitlines()) for b in blocks if b.strip()))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peak_megabytes() -> float:
    """Linux keeps `ru_maxrss` across exec, so that figure would be the parent's."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def measure_symspell(tweets: Sequence[str]) -> dict[str, float]:
    start = time.perf_counter()
    from symspellpy import SymSpell, Verbosity
    from symspellpy.editdistance import DistanceAlgorithm, EditDistance

    speller = SymSpell(distance_comparer=EditDistance(DistanceAlgorithm.DAMERAU_OSA_FAST))
    speller.load_dictionary(str(files("symspellpy") / "frequency_dictionary_en_82_765.txt"), 0, 1)
    speller.load_bigram_dictionary(str(files("symspellpy") / "frequency_bigramdictionary_en_243_342.txt"), 0, 2)
    load = time.perf_counter() - start

    def correct(tweet: str) -> str:  # at its quickest: it is spared the mentions, links and punctuation
        best = (speller.lookup(w, Verbosity.TOP, 2, True)[0].term if w.isalpha() else w for w in tweet.split())
        return " ".join(best)

    times = [seconds(lambda tweet=tweet: correct(tweet)) for tweet in tweets]  # type: ignore[misc]
    every = seconds(
        lambda: [speller.lookup(word, Verbosity.TOP, 2, True) for tweet in tweets for word in tweet.split()]
    )
    compound = seconds(lambda: [speller.lookup_compound(tweet, 2) for tweet in tweets[:200]])
    figures = {
        "rate": len(tweets) / every,
        "spared": len(tweets) / sum(times),
        "compound": 200 / compound,
        "median": statistics.median(times) * 1000,
    }
    return figures | {"load": load, "memory": peak_megabytes()}


def loaded_normalizer() -> Any:
    """With its model read, and next to nothing in its caches."""
    import cdbow

    normalizer = cdbow.Normalizer()
    normalizer.normalize("zorbl8")
    return normalizer


def measure_batch(tweets: Sequence[str]) -> dict[str, float]:
    normalizer = loaded_normalizer()
    cold, warm = (seconds(lambda: [analysis.normalized for analysis in normalizer.pipe(tweets)]) for _ in range(2))
    return {"rate": len(tweets) / cold, "warm": len(tweets) / warm, "memory": peak_megabytes()}


def measure_single(tweets: Sequence[str]) -> dict[str, float]:
    normalize = loaded_normalizer().normalize
    times = [seconds(lambda tweet=tweet: normalize(tweet)) for tweet in tweets]  # type: ignore[misc]
    return {"median": statistics.median(times) * 1000}


def with_new_words(tweets: Sequence[str], count: int) -> Iterator[str]:
    """Real tweets, each with one word that was never seen before."""
    rng = random.Random(0)
    for number in range(count):
        yield f"{tweets[number % len(tweets)]} {''.join(rng.choices(string.ascii_lowercase, k=7))}"


def measure_memory(tweets: Sequence[str]) -> dict[str, float]:
    figures = {}
    for number, _ in enumerate(loaded_normalizer().pipe(with_new_words(tweets, 500_000)), 1):
        if number in (50_000, 500_000):
            figures[f"MB after {number:,} messages"] = peak_megabytes()
    return figures


def measure_length(tweets: Sequence[str]) -> dict[str, float]:
    """One long sentence, then ten of it. The bags are in the cache, so what is timed is the work across them."""
    import cdbow

    text, figures = re.sub(r"[.!?]|\S*[@#:/]\S*", "", " ".join(tweets)), {}
    corpus = ["what time do you open", "i love it so much"]
    for method in ("ranker", "channel", "lssvm", "cdbow"):
        normalize = cdbow.Normalizer(method=method, corpus=corpus if method == "cdbow" else None).normalize
        for size in (10_000, 100_000):
            runs = [seconds(lambda: normalize(text[:10_000] * (size // 10_000))) for _ in range(REPEATS)]  # noqa: B023
            figures[f"ms for {size:,} characters, {method}"] = min(runs) * 1000
    return figures


MEASURES = {f.__name__: f for f in (measure_symspell, measure_batch, measure_single, measure_memory, measure_length)}


def compile_as_installed(tree: Path) -> None:
    """pip writes the byte code of a package. A checkout may have none, and would be compiled in every run."""
    for package in ("cdbow", "faq"):
        compileall.compile_dir(tree / package, quiet=1)


def python_in(tree: Path, *arguments: str) -> bytes:
    """Run Python with the cdbow of a checkout."""
    environment = os.environ | {"PYTHONPATH": str(tree)}
    return subprocess.run(
        [sys.executable, "-P", *arguments], check=True, stdout=subprocess.PIPE, env=environment
    ).stdout


def in_new_process(measure: Callable[..., Any], data: Path, tree: Path = ROOT) -> dict[str, float]:
    return json.loads(python_in(tree, __file__, "--data", str(data), "--measure", measure.__name__))


def run_command(*arguments: str, tree: Path = ROOT) -> float:
    return seconds(lambda: python_in(tree, "-m", "cdbow", "normalize", *arguments))


def measure_tree(data: Path, tree: Path) -> dict[str, float]:
    figures = in_new_process(measure_batch, data, tree) | in_new_process(measure_single, data, tree)
    return figures | {"load": run_command("hw r u, my frenzdz", tree=tree)}


def compare(data: Path, tweets: Sequence[str], release: Path | None) -> None:
    trees = [ROOT, release] if release else [ROOT]
    for tree in trees:
        compile_as_installed(tree)
    rounds = [[in_new_process(measure_symspell, data), *(measure_tree(data, t) for t in trees)] for _ in range(ROUNDS)]
    peer, *ours = ({k: statistics.median(r[k] for r in runs) for k in runs[0]} for runs in zip(*rounds, strict=True))
    print(f"{len(tweets):,} distinct tweets, one core, medians of {ROUNDS} runs")
    print(
        f"{'':34}{'symspellpy':>11}" + "".join(f"{name:>11}{'ratio':>7}" for name in ("cdbow", "release")[: len(ours)])
    )
    for name, figure, theirs in (
        ("messages a second, cold", "rate", "rate"),
        ("  beside letters-only lookups", "rate", "spared"),
        ("  beside lookup_compound", "rate", "compound"),
        ("messages a second, warm", "warm", "rate"),
        ("ms for one message, median", "median", "median"),
        ("s to the first line; its load", "load", "load"),
        ("MB at peak", "memory", "memory"),
    ):
        columns = (f"{tree[figure]:11,.2f}{tree[figure] / peer[theirs]:7.2f}" for tree in ours)
        print(f"{name:34}{peer[theirs]:11,.2f}{''.join(columns)}")
    for name, figure in (("cold rate", "rate"), ("one message", "median")):
        ratios = sorted(runs[1][figure] / runs[0][figure] for runs in rounds)
        print(f"{name}, ratio in each round:", *(f"{ratio:.1f}" for ratio in ratios))


def compare_jobs(tweets: Sequence[str], count: int = 300_000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "messages.txt")
        path.write_text("\n".join(with_new_words(tweets, count)), "utf-8")
        one, two = (run_command("-i", str(path), "--jobs", jobs) for jobs in "12")
    print(f"{count:,} lines: {one:.1f} s with one job, {two:.1f} s with two: {one / two:.2f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--release", type=Path, help="a checkout of an earlier release, to run in turn")
    parser.add_argument("--quick", action="store_true", help="leave out --jobs and growth, which take minutes")
    parser.add_argument("--measure", choices=list(MEASURES), help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    tweets = read_tweets(arguments.data)
    if not tweets:
        parser.error(f"{arguments.data} has no tokens/tweets*.norm")
    if arguments.measure:
        print(json.dumps(MEASURES[arguments.measure](tweets)))
        return
    compare(arguments.data, tweets, arguments.release)
    if not arguments.quick:
        compare_jobs(tweets)
        for measure in (measure_length, measure_memory):
            for name, figure in in_new_process(measure, arguments.data).items():
                print(f"{figure:9,.0f} {name}")


if __name__ == "__main__":
    main()
