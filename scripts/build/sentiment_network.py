"""Build the default sentiment network: tune RoBERTa as a teacher, and fit the network to its labels and the real ones.

    hf download FacebookAI/roberta-base config.json model.safetensors tokenizer.json --local-dir ROBERTA
    python -m scripts.build.sentiment_network ROBERTA --data DATA --work FOLDER --held-out CASES.jsonl

It reads the lexicon's weights, so build those first. Needs the extra `torch`. Each stage is kept in the work folder,
and is not run again while its file is there.
"""

import argparse
import functools
import json
import pickle
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
import torch

from cdbow.sentiment.labels import LABELS
from cdbow.sentiment.network import PATH
from scripts.build.sentiment import CUSTOMER_MESSAGES, read_rows
from scripts.build.sentiment_examples import Example, labelled_rows, read_examples, unlabelled_rows
from scripts.build.sentiment_teacher import fit_teacher
from scripts.build.sentiment_training import Lesson, fit_network

_PASSES = 10
# Each pass takes one message in so many. We follow SemEval's rules for labels, so it takes all of those.
_STRIDES = {"semeval": 1, "moods": 2, "rated": 2, "unlabelled": 2, "customers": 2}
# How much of a message's target is its own label. The rest is the teacher's.
_LABEL_SHARES = {"unlabelled": 0.0, "semeval": 0.3, "moods": 0.2, "rated": 0.3}
_CUSTOMER_SHARE = 0.97

Result = TypeVar("Result")


def kept(path: Path, make: Callable[[], Result]) -> Result:
    if not path.exists():
        path.write_bytes(pickle.dumps(make()))
    return pickle.loads(path.read_bytes())


def lessons_of(examples: Sequence[Example], chances: np.ndarray | float, label_share: float) -> list[Lesson]:
    labels = np.eye(len(LABELS))[[example.label for example in examples]]
    return list(map(Lesson, examples, (label_share * labels + (1 - label_share) * chances).astype(np.float32)))


def passes_over(lessons: Mapping[str, Sequence[Lesson]]) -> list[list[Lesson]]:
    return [
        [lesson for name, stride in _STRIDES.items() for lesson in lessons[name][number % stride :: stride]]
        for number in range(_PASSES)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("roberta", type=Path, help="a folder with the files of FacebookAI/roberta-base")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--work", type=Path, required=True, help="a folder of your own, outside the repository")
    parser.add_argument("--held-out", type=Path, help="JSON lines, whose `text` no customer message may resemble")
    options = parser.parse_args()
    data, work = options.data, options.work
    work.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)

    held_out = [text for text, _ in read_rows(CUSTOMER_MESSAGES)]
    if options.held_out:
        held_out += [json.loads(line)["text"] for line in options.held_out.read_bytes().splitlines()]
    rows = {**labelled_rows(data, held_out), "unlabelled": unlabelled_rows(data)}
    sources: dict[str, list[Example]] = {
        name: kept(work / f"{name}.pickle", functools.partial(list, read_examples(rows[name]))) for name in rows
    }
    teacher = kept(work / "teacher.pickle", lambda: fit_teacher(options.roberta, sources))
    lessons = {"customers": lessons_of(sources["customers"], 1 / len(LABELS), _CUSTOMER_SHARE)}
    for name, share in _LABEL_SHARES.items():
        chances = kept(work / f"{name}.chances.pickle", functools.partial(teacher.label, sources[name]))
        lessons[name] = lessons_of(sources[name], chances, share)
    torch.manual_seed(0)  # again, as a kept stage draws nothing
    fit_network(passes_over(lessons)).save(PATH)


if __name__ == "__main__":
    main()
