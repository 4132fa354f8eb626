"""The labelled FAQs that the FAQ scripts share: a folder each, with faq.csv and queries.tsv."""

import argparse
from pathlib import Path

from cdbow.faq_entries import Entry
from cdbow.io.faq_files import read_faq, read_labelled

FaqSet = tuple[list[Entry], list[tuple[str, set[str]]]]


def read_sets(description: str | None) -> dict[str, FaqSet]:
    """Those under the folder that the command line names."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder that holds faq/")
    sets = {}
    for folder in sorted((parser.parse_args().data / "faq").iterdir()):
        entries = read_faq(folder / "faq.csv")
        sets[folder.name] = entries, read_labelled(folder / "queries.tsv", {entry.id for entry in entries})
    return sets
