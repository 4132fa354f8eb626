"""Processor time and memory of an FAQ on one core, beside its encoder alone and, with --release, an earlier cdbow.

Each figure comes from a fresh process, and counts its start. For Linux.
"""

import argparse
import csv
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SMALL_FAQ = "clinic"
TABLE_SETS = ("clinic", "wallet", "sofmattress", "banking", "fire")  # their distinct queries make the table
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def queries_of(folder: Path) -> list[str]:
    return [line.split("\t")[0] for line in (folder / "queries.tsv").read_text("utf-8").splitlines()]


def open_encoder(path: Path) -> Callable[[str], object]:
    from cdbow.model.encoder import Encoder

    with open(path, encoding="utf-8", newline="") as file:
        vectors = Encoder.default().embed(row["question"] for row in csv.DictReader(file))
    return lambda text: (vectors @ Encoder.default().embed([text])[0]).argmax()


def measure(job: str, fire: Path, index: Path) -> list[float]:
    """In a process of its own: seconds to the first reply, then the median and 95th percentile in ms, and peak MB."""
    import cdbow

    faq = None if job == "encoder" else cdbow.FAQ.from_file(index if job == "reopen" else fire / "faq.csv")
    ask, times = faq.ask if faq else open_encoder(fire / "faq.csv"), []
    ask("where is it")
    ready = time.process_time()
    for query in [] if job == "reopen" else queries_of(fire):
        start = time.process_time()
        ask(query)
        times.append(1000 * (time.process_time() - start))
    if faq and job == "index":
        faq.save(index)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [ready, statistics.median(times), statistics.quantiles(times, n=20)[-1], peak] if times else [ready]


def run(tree: Path, *arguments: object) -> tuple[str, float]:
    """What Python prints with this tree's cdbow, and its processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": str(tree)}
    printed = subprocess.check_output([sys.executable, "-P", *map(str, arguments)], env=environment, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return printed, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def large_faq(trees: dict[str, Path], data: Path, folder: Path) -> None:
    def figures(tree: Path, job: str) -> list[float]:
        return json.loads(run(tree, __file__, "--data", data, "--job", job, "--index", folder / "index")[0])

    print("| FIRE | Indexing, s | Reopening, s | Median query, ms | 95th percentile, ms | Peak MB |")
    print("|---|---|---|---|---|---|")
    for name, tree in [*trees.items(), ("The encoder alone", None)]:
        indexing, median, slow, peak = figures(tree, "index") if tree else figures(ROOT, "encoder")
        reopening = f"{figures(tree, 'reopen')[0]:.1f}" if tree else ""
        print(f"| {name} | {indexing:.1f} | {reopening} | {median:.1f} | {slow:.1f} | {peak:.0f} |", flush=True)


def table(trees: dict[str, Path], data: Path, folder: Path) -> None:
    queries = list(dict.fromkeys(query for name in TABLE_SETS for query in queries_of(data / "faq" / name)))
    with open(folder / "in.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["text"], *([query] for query in queries)])
    command = ["-m", "cdbow", "faq", data / "faq" / SMALL_FAQ / "faq.csv"]
    print(f"\n| `cdbow faq` on {SMALL_FAQ} | One message, s | A table of {len(queries):,}, s |\n|---|---|---|")
    for name, tree in trees.items():
        (_, one), (_, all) = run(tree, *command, "hi"), run(tree, *command, "-i", folder / "in.csv")
        print(f"| {name} | {one:.1f} | {all:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder that holds faq/")
    parser.add_argument("--release", type=Path, help="a checkout of an earlier release")
    parser.add_argument("--only", choices=("large", "table"))
    parser.add_argument("--job", help=argparse.SUPPRESS)
    parser.add_argument("--index", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.job:
        print(json.dumps(measure(given.job, given.data / "faq/fire", given.index)))
        return
    trees = {"cdbow": ROOT} | ({"The earlier release": given.release} if given.release else {})
    from scripts.benchmarks.speed import compile_as_installed  # a --job runs with another tree's scripts

    for tree in trees.values():
        compile_as_installed(tree)
    with tempfile.TemporaryDirectory() as folder:
        for name, benchmark in (("large", large_faq), ("table", table)):
            if given.only in (None, name):
                benchmark(trees, given.data, Path(folder))


if __name__ == "__main__":
    main()
