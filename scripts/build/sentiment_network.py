"""Build the default sentiment network from labelled tweets and comments, and from corpora/sentiment/.

    python -m scripts.build.sentiment_network --data DATA --held-out CASES.jsonl

It reads the lexicon's weights, so build those first. Needs the extra `torch`.
"""

import argparse
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import torch

from cdbow.sentiment.network import PATH
from scripts.build.sentiment import CUSTOMER_MESSAGES, read_rows
from scripts.build.sentiment_examples import Example, labelled_rows, read_examples
from scripts.build.sentiment_training import fit_network


def passes_over(sources: Mapping[str, Sequence[Example]]) -> list[dict[str, Sequence[Example]]]:
    """Five. Each takes all of SemEval's tweets, whose rules for labels we follow, and a part of the other sources."""
    strides = {"semeval": 1, "moods": 2, "comments": 3, "rated": 2, "customers": 2}
    return [{name: sources[name][n % stride :: stride] for name, stride in strides.items()} for n in range(5)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--held-out", type=Path, help="JSON lines, whose `text` no customer message may resemble")
    options = parser.parse_args()
    held_out = [text for text, _ in read_rows(CUSTOMER_MESSAGES)]
    if options.held_out:
        held_out += [json.loads(line)["text"] for line in options.held_out.read_bytes().splitlines()]
    sources = {name: list(read_examples(rows)) for name, rows in labelled_rows(options.data, held_out).items()}
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    fit_network(passes_over(sources)).save(PATH)


if __name__ == "__main__":
    main()
