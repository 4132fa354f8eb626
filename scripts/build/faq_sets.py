"""The labelled FAQs that the FAQ scripts share: a folder each, with faq.csv and queries.tsv."""

import argparse
from pathlib import Path
from typing import NamedTuple

from cdbow.answering.entries import Entry
from cdbow.io.decoding import read_lines
from cdbow.io.faq_files import read_faq


class Labelled(NamedTuple):
    text: str
    ids: set[str]  # none if it is off topic
    kind: str = ""


FaqSet = tuple[list[Entry], list[Labelled]]


def data_folder(description: str | None) -> Path:
    """From the command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds faq/ and faq-training/")
    return parser.parse_args().data


def read_set(folder: Path) -> FaqSet:
    rows = (line.split("\t") for line in read_lines(folder / "queries.tsv") if line)
    return read_faq(folder / "faq.csv"), [
        Labelled(text, set(ids.split(",")) - {""}, *kind) for text, ids, *kind in rows
    ]


def read_sets(folder: Path) -> dict[str, FaqSet]:
    return {own.name: read_set(own) for own in sorted(folder.iterdir())}
