"""Build the default sentiment network: go on fitting the distilled one on model-labelled SMS.

    python -m scripts.build.sentiment_adaptation --data DATA --work FOLDER --held-out CASES.jsonl

It starts from the `distilled.cdbow` that `sentiment_network` leaves in the work folder, and never from its own output.
Needs the extra `torch`.
"""

import copy
import random
from collections.abc import Mapping, Sequence
from pathlib import Path

import torch

from cdbow.model.format import Part, load_part
from cdbow.sentiment.contextual import lexicon_share
from cdbow.sentiment.network import KIND, PATH, VERSION
from scripts.build.sentiment_examples import Example, read_examples
from scripts.build.sentiment_sms import labelled_sms
from scripts.build.sentiment_training import Lesson, Trainable, batches_of, fit, lessons_of
from scripts.build.sentiment_work import DISTILLED, read_sources, work_parser

_SEEDS = range(4)  # their fits are averaged
_PASSES, _RATE = 3, 5e-4
# Each pass takes all the SMS, and so many of the older messages, so that the network does not forget those.
_REHEARSED = {"semeval": 4000, "moods": 1000, "rated": 300, "customers": 2000, "unlabelled": 1000}
# How much of a message's target is its own label. The rest is the distilled network's answer.
# The SMS labels say neutral more often than SemEval's annotators did, so they are not followed in full.
_LABEL_SHARES = {"sms": 0.5, "semeval": 0.2, "moods": 0.2, "rated": 0.2, "customers": 0.5, "unlabelled": 0.0}
# The scorer gives the lexicon a share, and it misreads customers. On those the network learns to outvote this much.
# It is a little under the scorer's, as a network that outvotes it all finds blame in plain praise.
_OUTVOTED_SHARE = 0.3
_MARK = "adapted from"


def load_distilled(path: Path) -> Part:
    part = load_part(path, KIND, VERSION)
    if _MARK in part.meta:
        raise SystemExit(f"{path} is adapted already: start from the network that sentiment_network builds")
    return part


def adapt(start: Trainable, lessons: Mapping[str, Sequence[Lesson]], seed: int) -> Trainable:
    torch.manual_seed(seed)
    sample = random.Random(seed).sample
    passes = [
        [*lessons["sms"], *(lesson for name, count in _REHEARSED.items() for lesson in sample(lessons[name], count))]
        for _ in range(_PASSES)
    ]
    return fit(copy.deepcopy(start), batches_of(passes, seed * _PASSES), _RATE)


def lessons_for(start: Trainable, sources: Mapping[str, Sequence[Example]]) -> dict[str, list[Lesson]]:
    lessons = {name: lessons_of(found, start.chances(found), _LABEL_SHARES[name]) for name, found in sources.items()}
    lessons["customers"] = [
        lesson._replace(lexicon_share=lexicon_share(len(lesson.example.words), _OUTVOTED_SHARE))
        for lesson in lessons["customers"]
    ]
    return lessons


def averaged(networks: Sequence[Trainable]) -> Trainable:
    """Short fits from one start stay so close that their weights can be averaged."""
    states, mean = [network.state_dict() for network in networks], copy.deepcopy(networks[0])
    mean.load_state_dict({name: torch.stack([state[name] for state in states]).mean(0) for name in states[0]})
    return mean


def main() -> None:
    options = work_parser(__doc__).parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    part = load_distilled(options.work / DISTILLED)
    sources = read_sources(options.data, options.work, options.held_out)
    sources["sms"] = list(read_examples(labelled_sms(options.data, "train")))
    start = Trainable.from_part(part, (word for found in sources.values() for one in found for word in one.words))
    lessons = lessons_for(start, sources)
    averaged([adapt(start, lessons, seed) for seed in _SEEDS]).save(PATH, {_MARK: part.checksum})


if __name__ == "__main__":
    main()
