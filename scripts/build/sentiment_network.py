"""Distil the sentiment network: tune RoBERTa as a teacher, and fit the network to its labels and the real ones.

    hf download FacebookAI/roberta-base config.json model.safetensors tokenizer.json --local-dir ROBERTA
    python -m scripts.build.sentiment_network ROBERTA --data DATA --work FOLDER --held-out CASES.jsonl

It reads the lexicon's weights, so build those first. Needs the extra `torch`. Each stage is kept in the work folder,
and is not run again while its file is there. So is the result, from which `sentiment_adaptation` builds the default.
"""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path

import torch

from cdbow.sentiment.labels import LABELS
from scripts.build.checkpoints import kept
from scripts.build.sentiment_teacher import fit_teacher
from scripts.build.sentiment_training import Lesson, fit_network, lessons_of
from scripts.build.sentiment_work import DISTILLED, read_sources, work_parser

_PASSES = 10
# Each pass takes one message in so many. We follow SemEval's rules for labels, so it takes all of those.
_STRIDES = {"semeval": 1, "moods": 2, "rated": 2, "unlabelled": 2, "customers": 2}
# How much of a message's target is its own label. The rest is the teacher's.
_LABEL_SHARES = {"unlabelled": 0.0, "semeval": 0.3, "moods": 0.2, "rated": 0.3}
_CUSTOMER_SHARE = 0.97


def passes_over(lessons: Mapping[str, Sequence[Lesson]]) -> list[list[Lesson]]:
    return [
        [lesson for name, stride in _STRIDES.items() for lesson in lessons[name][number % stride :: stride]]
        for number in range(_PASSES)
    ]


def main() -> None:
    parser = work_parser(__doc__)
    parser.add_argument("roberta", type=Path, help="a folder with the files of FacebookAI/roberta-base")
    options = parser.parse_args()
    work = options.work
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)

    sources = read_sources(options.data, work, options.held_out)
    teacher = kept(work / "teacher.pickle", lambda: fit_teacher(options.roberta, sources))
    lessons = {"customers": lessons_of(sources["customers"], 1 / len(LABELS), _CUSTOMER_SHARE)}
    for name, share in _LABEL_SHARES.items():
        chances = kept(work / f"{name}.chances.pickle", functools.partial(teacher.label, sources[name]))
        lessons[name] = lessons_of(sources[name], chances, share)
    torch.manual_seed(0)  # again, as a kept stage draws nothing
    fit_network(passes_over(lessons)).save(work / DISTILLED)


if __name__ == "__main__":
    main()
