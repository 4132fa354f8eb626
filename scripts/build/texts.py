"""The unlabelled text behind the default model, and the part of it that is held out from the counts and pretraining."""

import csv
import gzip
import re
from pathlib import Path
from typing import NamedTuple

from cdbow.errors import InputError
from cdbow.lm.words import UNKNOWN
from cdbow.training.labels import typed_text

# People typed these in a hurry, so a word that may be noise cannot be taken as right.
NOISY = ("sms", "tweets", "chat", "help-queries")
_HELD_OUT_EVERY = 12
# GoEmotions hides names as [NAME].
_PLACEHOLDER = re.compile(r"\[(?:NAME|RELIGION)\]")
_UNSPACED = re.compile(r"\W+")


class Text(NamedTuple):
    counted: list[str]
    held_out: list[str]


def read_texts(data: Path, folder: str = "text") -> dict[str, Text]:
    """The files of a folder, by name; numbered files are one text. Labelled training messages are left out."""
    labelled = {
        _UNSPACED.sub("", typed_text(line).lower())
        for path in data.glob("labelled/*.train.txt")
        for line in path.read_text("utf-8").split("\n")
    }
    texts: dict[str, Text] = {}
    for path in sorted(data.glob(f"{folder}/*.txt.gz")):
        name = path.name.removesuffix(".txt.gz").rstrip("-0123456789")
        with gzip.open(path, "rt", encoding="utf-8", newline="\n") as file:
            lines = [_PLACEHOLDER.sub(f" {UNKNOWN} ", line.strip()) for line in file]
        if name in NOISY:
            lines = [line for line in lines if _UNSPACED.sub("", line.lower()) not in labelled]
        for part, more in zip(texts.setdefault(name, Text([], [])), _hold_out(lines), strict=True):
            part += more
    if not texts:
        raise InputError(f"{data} has no {folder}/*.txt.gz")
    return texts


def read_all_texts(data: Path) -> dict[str, Text]:
    """With the model-written help lines, of which whole FAQs are held out."""
    texts = read_texts(data, "text") | read_texts(data, "raw")
    entries, queries = texts["help-entries"], texts["help-queries"] = Text([], []), Text([], [])
    for number, folder in enumerate(sorted(path for path in data.glob("faq-training/*") if path.name != "clinc")):
        is_held_out = number % 3 == 0
        with open(folder / "faq.csv", encoding="utf-8", newline="") as file:
            entries[is_held_out].extend(row[side] for row in csv.DictReader(file) for side in ("question", "answer"))
        queries[is_held_out].extend(
            row.split("\t")[0] for row in (folder / "queries.tsv").read_text("utf-8").splitlines()
        )
    return texts


def _hold_out(lines: list[str]) -> Text:
    return Text([line for number, line in enumerate(lines) if number % _HELD_OUT_EVERY], lines[::_HELD_OUT_EVERY])
