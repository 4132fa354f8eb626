"""What reading and writing a file costs apart from normalizing it, at two sizes, beside the bare csv module."""

import argparse
import csv
import resource
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

from cdbow.app.batch import Batch, run_batch
from cdbow.app.jobs import Result


class Copy:
    columns = ("normalized",)

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        return (Result({"normalized": text}, text) for text in texts)


def copy_with_cdbow(source: Path, target: Path) -> None:
    warnings.simplefilter("ignore")  # that a chat is read as one
    run_batch(Batch(input=source, output=target), Copy())


def copy_with_csv_module(source: Path, target: Path) -> None:
    with source.open(newline="") as lines, target.open("w", newline="") as file:
        csv.writer(file).writerows([*cells, cells[2]] for cells in csv.reader(lines))


class Sample(NamedTuple):
    """How to write a file. In `row`, $id and $text stand for a row's own."""

    suffix: str
    output_suffix: str
    row: str
    start: str = ""
    between: str = "\n"
    end: str = "\n"


OBJECT = '{"id": $id, "time": "2026-01-01 10:00", "text": "$text"}'
CSV = Sample("csv", "csv", '$id,2026-01-01 10:00,"$text"', "id,time,text\n")
SAMPLES = {
    "txt": Sample("txt", "txt", "$text"),
    "csv": CSV,
    "jsonl": Sample("jsonl", "jsonl", OBJECT),
    "json": Sample("json", "json", OBJECT, "[", ",", "]"),
    "Parquet": CSV._replace(output_suffix="parquet"),
    "WhatsApp": Sample("txt", "csv", "1/1/26, 10:00 AM - Joy: $text"),
    "SMS backup": Sample(
        "xml", "csv", '<sms address="555" date="1767261600000" type="1" body="$text"/>', "<smses>", end="</smses>"
    ),
    "Telegram": Sample(
        "json",
        "jsonl",
        '{"id": $id, "type": "message", "date": "2026-01-01T10:00:00", "from": "Joy", "text": "$text"}',
        '{"name": "Joy", "type": "personal_chat", "messages": [',
        ",",
        "]}",
    ),
    "pandas' JSON": Sample("json", "jsonl", '"$id": "$text"', '{"text": {', ",", "}}"),
}


def write_sample(folder: str, sample: Sample, count: int) -> Path:
    path = Path(folder, f"sample.{sample.suffix}")
    row = sample.row.replace("$text", "thx $id, c u 2moro at the usual place if ur free")
    with path.open("w", newline="") as file:
        file.write(sample.start)
        file.writelines(sample.between * bool(number) + row.replace("$id", str(number)) for number in range(count))
        file.write(sample.end)
    if sample.output_suffix != "parquet":
        return path
    from pyarrow import csv as arrow_csv
    from pyarrow import parquet

    parquet.write_table(arrow_csv.read_csv(path), path.with_suffix(".parquet"))
    return path.with_suffix(".parquet")


def measure(copy: Callable[[Path, Path], None], source: Path, suffix: str) -> tuple[float, float]:
    """Seconds of processor time, and peak megabytes on Linux."""
    start = time.process_time()
    copy(source, source.with_name(f"copy.{suffix}"))
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """A child starts with its parent's peak memory, so the parent does no work."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000, help="the smaller size; the larger is ten times it")
    rows = parser.parse_args().rows
    cases = [(name, sample, copy_with_cdbow) for name, sample in SAMPLES.items()]
    print(f"| File | µs a row | Peak MB, {rows:,} rows | Peak MB, {rows * 10:,} rows |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, sample, copy in [*cases, ("csv, bare `csv` module", CSV, copy_with_csv_module)]:
            figures = []
            for count in (rows, rows * 10):
                source = in_fresh_process(write_sample, folder, sample, count)
                figures.append(in_fresh_process(measure, copy, source, sample.output_suffix))
            (_, small_peak), (seconds, large_peak) = figures
            print(f"| {name} | {seconds / rows / 10 * 1e6:.0f} | {small_peak:.0f} | {large_peak:.0f} |")


if __name__ == "__main__":
    main()
