"""The work folder that the sentiment network's two stages share: their options, and the messages, read once."""

import argparse
import functools
import json
from pathlib import Path

from scripts.build.checkpoints import kept
from scripts.build.sentiment import CUSTOMER_MESSAGES, read_rows
from scripts.build.sentiment_examples import Example, labelled_rows, read_examples, unlabelled_rows

DISTILLED = "distilled.cdbow"


def work_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--work", type=Path, required=True, help="a folder of your own, outside the repository")
    parser.add_argument("--held-out", type=Path, help="JSON lines, whose `text` no customer message may resemble")
    return parser


def read_sources(data: Path, work: Path, cases: Path | None) -> dict[str, list[Example]]:
    held_out = [text for text, _ in read_rows(CUSTOMER_MESSAGES)]
    if cases:
        held_out += [json.loads(line)["text"] for line in cases.read_bytes().splitlines()]
    rows = {**labelled_rows(data, held_out), "unlabelled": unlabelled_rows(data)}
    return {name: kept(work / f"{name}.pickle", functools.partial(list, read_examples(rows[name]))) for name in rows}
