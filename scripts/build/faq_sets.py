"""The labelled FAQs that the FAQ scripts share: a folder each, with faq.csv and queries.tsv."""

import argparse
from pathlib import Path

from cdbow.answering.entries import Entry
from cdbow.io.faq_files import read_faq, read_labelled

FaqSet = tuple[list[Entry], list[tuple[str, set[str]]]]


def data_folder(description: str | None) -> Path:
    """From the command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder that holds faq/")
    return parser.parse_args().data


def read_set(folder: Path) -> FaqSet:
    entries = read_faq(folder / "faq.csv")
    return entries, read_labelled(folder / "queries.tsv", {entry.id for entry in entries})


def read_sets(data: Path) -> dict[str, FaqSet]:
    return {folder.name: read_set(folder) for folder in sorted((data / "faq").iterdir())}
