"""What reading and writing a file costs apart from normalizing it, at two sizes, beside the bare csv module."""

import argparse
import csv
import json
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from cdbow.app.batch import Batch, run_batch
from cdbow.app.jobs import Result


class Copy:
    columns = ("normalized",)

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        return (Result({"normalized": text}, text) for text in texts)


def copy_with_cdbow(source: Path, target: Path) -> None:
    run_batch(Batch(input=source, output=target), Copy())


def copy_with_csv_module(source: Path, target: Path) -> None:
    with source.open(newline="") as lines, target.open("w", newline="") as file:
        csv.writer(file).writerows([*cells, cells[2]] for cells in csv.reader(lines))


def write_sample(path: Path, count: int) -> None:
    rows = (
        {"id": number, "time": "2026-01-01 10:00", "text": f"thx {number}, c u 2moro at the usual place if ur free"}
        for number in range(count)
    )
    with path.open("w", newline="") as file:
        if path.suffix == ".csv":
            writer = csv.DictWriter(file, ["id", "time", "text"])
            writer.writeheader()
            writer.writerows(rows)
        elif path.suffix == ".json":
            file.writelines(("," if row["id"] else "[") + json.dumps(row) for row in rows)
            file.write("]")
        else:
            file.writelines(f"{json.dumps(row) if path.suffix == '.jsonl' else row['text']}\n" for row in rows)


def measure(copy: Callable[[Path, Path], None], source: Path) -> tuple[float, float]:
    """Seconds of processor time, and peak megabytes on Linux."""
    start = time.process_time()
    copy(source, source.with_stem("copy"))
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=50_000, help="the smaller size; the larger is ten times it")
    rows = parser.parse_args().rows
    cases = [(suffix, suffix, copy_with_cdbow) for suffix in ("txt", "csv", "jsonl", "json")]
    print(f"| File | µs a row | Peak MB, {rows:,} rows | Peak MB, {rows * 10:,} rows |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, suffix, copy in [*cases, ("csv, bare `csv` module", "csv", copy_with_csv_module)]:
            source, figures = Path(folder, f"sample.{suffix}"), []
            for count in (rows, rows * 10):
                write_sample(source, count)
                with ProcessPoolExecutor(1, get_context("spawn")) as fresh_process:
                    figures.append(fresh_process.submit(measure, copy, source).result())
            (_, small_peak), (seconds, large_peak) = figures
            print(f"| {name} | {seconds / rows / 10 * 1e6:.0f} | {small_peak:.0f} | {large_peak:.0f} |")


if __name__ == "__main__":
    main()
