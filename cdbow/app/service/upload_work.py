"""The process that reviews or cleans one uploaded file. Its orders come on standard input, and it prints events."""

import base64
import json
import os
import pickle
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import redirect_stderr
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

import cdbow
from cdbow.app.batch import Batch, run_batch
from cdbow.app.jobs import Result
from cdbow.app.sentiment.summary import Summary
from cdbow.errors import CdbowError, InputError
from cdbow.io.messages import open_messages, read_messages
from cdbow.sentiment.scorer import score_analyses
from cdbow.text.protected import fold
from cdbow.training.review.observation import observe
from cdbow.training.review.rows import Reviewer

SENTIMENT_SAMPLE = 2_000  # messages; a label's share is then right to about two points
_SUFFIXES = {"text": "txt"} | {format: format for format in ("csv", "tsv", "xlsx", "json", "jsonl", "parquet")}
_FAULTS_SHOWN, _NOTES_SHOWN = 3, 10
_REPORT_SECONDS = 0.2
_PIECE_BYTES = 3 * 2**16

Item = TypeVar("Item")


def emit(**event: Any) -> None:
    print(json.dumps(event), flush=True)


class _Progress:
    def __init__(self, stage: str, total: int) -> None:
        self._stage, self._total = stage, total
        self._done, self._reported = count(), 0.0

    def step(self, *_: object) -> None:
        done = next(self._done)
        if time.monotonic() - self._reported > _REPORT_SECONDS:
            self._reported = time.monotonic()
            emit(stage=self._stage, done=done, total=self._total)


def _tracked(items: Iterable[Item], stage: str, total: int) -> Iterator[Item]:
    progress = _Progress(stage, total)
    for item in items:
        progress.step()
        yield item


@dataclass(frozen=True)
class _File:
    path: Path
    column: str | None

    def survey(self) -> tuple[str, int]:
        """The format and the number of messages. The columns are told first, so that the user can settle a tie."""
        with open_messages(self.path, self.column) as table:
            emit(columns=table.columns)
            messages = faults = 0
            for number, (row, text) in enumerate(read_messages(table, self.column)):
                if not (number or table.columns):
                    emit(columns=[key for key, value in row.fields.items() if isinstance(value, str)])
                messages += text is not None
                if row.fault and (faults := faults + 1) <= _FAULTS_SHOWN:
                    warnings.warn(last_fault := f"{table.place(row)}: {row.fault}", stacklevel=1)
            if not messages:
                raise InputError(last_fault if faults else f"{self.path} holds no messages")
            if faults:
                warnings.warn(f"bad rows are passed on unchanged: {faults:,} in all", stacklevel=1)
            return table.format, messages

    def texts(self) -> Iterator[str]:
        with open_messages(self.path, self.column) as table:
            yield from (text for _, text in read_messages(table, self.column) if text is not None)


def review(file: _File, normalizer: cdbow.Normalizer, decided: list[dict[str, str]], scorer: str) -> dict[str, Any]:
    (_, total), reviewer, sampled = file.survey(), Reviewer(normalizer), []
    for number, analysis in enumerate(_tracked(normalizer.pipe(file.texts()), "messages", total)):
        reviewer.add(observe(analysis))
        if number * SENTIMENT_SAMPLE % total < SENTIMENT_SAMPLE and analysis.text.strip():  # evenly spread
            sampled.append(analysis.text)
    rows = reviewer.rows(decided, lambda suspects: _tracked(suspects, "words", len(suspects)))
    if not reviewer.tally.is_complete:
        warnings.warn("there were too many distinct changes to hold, so the rarest are left out", stacklevel=1)
    summary = Summary()
    for start in _tracked(starts := range(0, len(sampled), 50), "sentiment", len(starts)):
        for sentiment in score_analyses(normalizer.pipe(sampled[start : start + 50]), method=scorer):
            summary.add(sentiment)
    return {"messages": total, "rows": list(map(asdict, rows)), "sentiment": summary.to_dict()}


@dataclass(frozen=True)
class _Clean:
    normalizer: cdbow.Normalizer
    columns = ("normalized",)

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        return (Result({"normalized": each.normalized}, each.normalized) for each in self.normalizer.pipe(texts))


def clean(file: _File, normalizer: cdbow.Normalizer, suffix: str | None) -> dict[str, Any]:
    format, total = file.survey()
    stem = Path(file.path.name.removesuffix(".gz")).stem
    output = Path(f"{stem}-clean.{suffix or _SUFFIXES.get(format, 'csv')}")
    with open(os.devnull, "w") as nowhere, redirect_stderr(nowhere):  # bad rows must stay out of the server's log
        batch = Batch(input=file.path, output=output, column=file.column)
        run_batch(batch, _Clean(normalizer), _Progress("messages", total).step)
    with output.open("rb") as written:
        while piece := written.read(_PIECE_BYTES):
            emit(data=base64.b64encode(piece).decode())
    return {"messages": total, "name": output.name}


def work(task: str, folder: str, settings: dict[str, Any], scorer: str, order: dict[str, Any]) -> None:
    """The client's decisions on a word take the place of the server's own."""
    own = {fold(row["typed"]) for row in order["review"] if row["decision"]}
    decided = [row for row in settings.get("review", ()) if fold(row["typed"]) not in own] + order["review"]
    with warnings.catch_warnings(record=True) as caught:
        try:
            normalizer = cdbow.Normalizer(**settings | {"review": decided})
            os.chdir(folder)  # so that a fault names the file as its owner knows it
            caught.clear()
            file = _File(Path(order["name"]), order["column"])
            if task == "review":
                result = review(file, normalizer, decided, scorer)
            else:
                result = clean(file, normalizer, order["format"])
        except CdbowError as error:
            return emit(error=str(error))
    notes = dict.fromkeys(str(warning.message) for warning in caught if warning.category is UserWarning)
    emit(result=result | {"notes": list(notes)[:_NOTES_SHOWN]})


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server to handle
    if hasattr(os, "nice"):
        os.nice(5)  # the API and the help line come first
    try:
        work(*pickle.load(sys.stdin.buffer))
    except BrokenPipeError:
        os._exit(1)
    except Exception as error:  # its kind and place, but not its text, which may quote a message
        sys.exit(f"A file failed with {type(error).__name__}\n{''.join(traceback.format_tb(error.__traceback__))}")


if __name__ == "__main__":
    main()
