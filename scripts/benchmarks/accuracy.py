"""The tables of docs/accuracy.md and docs/queries.md, by the judge's own measures.

`methods`, `confidence` and `queries` take a minute or two. `parts` fits the ranker again for every row; it needs torch,
and the `--work` folder that built the model.
"""

import argparse
import functools
import importlib.util
import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import cdbow
from cdbow.io.pair_files import read_pairs
from cdbow.text.protected import fold
from cdbow.training.labels import to_learn
from cdbow.training.user_model import fit_user_model

TASKS = ("labelled", "capitals", "tokens", "messages", "clean")
GROUPS = ("nothing", "context", "language", "pairs")


class Judge:
    def __init__(self, data: Path) -> None:
        spec = importlib.util.spec_from_file_location("judge", data.parent / "judge.py")
        assert spec and spec.loader
        self.module, self.data = importlib.util.module_from_spec(spec), data
        spec.loader.exec_module(self.module)

    def row(self, name: str, tasks: Sequence[str] = TASKS, **settings: Any) -> None:
        """`settings` win over those that the judge asks for."""
        product = self.module.Product()
        product.cdbow = mock.Mock(Normalizer=lambda **asked: cdbow.Normalizer(**asked | settings))
        figures = [f"{key} {value:.2f}" for task in tasks for key, value in self.module.TASKS[task](product, self.data)]
        print(f"{name}: {', '.join(figures)}", flush=True)


def methods(judge: Judge) -> None:
    training = read_pairs(judge.data / "tokens/tweets.train.norm")
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for typed, accepted in (token for message in training for token in message):
        seen[typed].update(accepted)
    lookup = mock.Mock(tokens=lambda ms: [[seen[t].most_common(1)[0][0] if seen[t] else t for t in m] for m in ms])
    print("lookup:", ", ".join(f"{key} {value:.2f}" for key, value in judge.module.tokens(lookup, judge.data)))
    for method in ("ranker", "channel", "lssvm", "cdbow"):
        judge.row(method, method=method)
    judge.row('ranker, acronyms="expand"', ["labelled", "tokens"], acronyms="expand")
    with tempfile.TemporaryDirectory() as folder:
        fit_user_model(list(map(to_learn, training)), "message").save(model := Path(folder, "tweets.cdbow"))
        judge.row("after cdbow train on the tweets", ["tokens"], model=model)
        judge.row('the same, acronyms="expand"', ["tokens"], model=model, acronyms="expand")
    judge.row("Table 1 by the paper's formula", ["paper"])
    judge.row("Table 1 by the ranker", ["bags"])


def confidence(judge: Judge) -> None:
    for least in (0, 0.6, 0.8, 0.9, 0.99):
        judge.row(f"min_confidence={least}", ["labelled", "clean"], min_confidence=least)
    normalizer, changes = cdbow.Normalizer(acronyms="keep"), []
    for message in (message for path in sorted(judge.data.glob("labelled/*.dev.txt")) for message in read_pairs(path)):
        for (typed, accepted), bag in zip(message, normalizer.bags([typed for typed, _ in message], 1), strict=True):
            if accepted and bag[0].word != fold(typed).rstrip("'") and typed[0].isalnum():
                changes.append((bag[0].score, bag[0].word in accepted))
    said, right = np.array(changes).T
    for low, high in ((0, 0.6), (0.6, 0.8), (0.8, 0.95), (0.95, 1.01)):
        within = (low < said) & (said <= high)
        print(f"{within.sum()} changes of mean confidence {said[within].mean():.2f}: {right[within].mean():.2f} right")


def queries(judge: Judge) -> None:
    pairs = judge.module.rows(judge.data / "queries/qspell.dev.tsv")
    for method in ("ranker", "channel", "lssvm"):
        judge.row(method, ["queries"], method=method)
        speller = cdbow.Normalizer(style="query", method=method)
        lists = [([text for text, _ in speller.nbest(raw, 20)], gold) for raw, gold in pairs if raw != gold]
        recalls = (
            f"at {k} {judge.module.percent(gold in found[:k] for found, gold in lists):.1f}" for k in (5, 10, 20)
        )
        print("  recall on the misspelled ones", ", ".join(recalls))


def parts(judge: Judge, work: Path, groups: Sequence[str]) -> None:
    from scripts.build import networks, ranker, training_sets, workspace

    networks.use_one_core()
    space = workspace.Workspace(judge.data, work)
    sets = space.kept("message-sets", functools.partial(training_sets.message_sets, space))
    for group in groups or GROUPS:
        weights = ranker.fit_messages(space, sets, [group])
        with mock.patch("cdbow.scoring.resources.default_parts", return_value=(space.counts("message"), weights)):
            judge.row(f"without {group}")


def main() -> None:
    tables = {"methods": methods, "confidence": confidence, "queries": queries}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=[*tables, "parts"])
    parser.add_argument("groups", nargs="*", help="for `parts`, the groups of features to leave out")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="with judge.py beside it")
    parser.add_argument("--work", type=Path)
    arguments = parser.parse_args()
    if arguments.table in tables:
        tables[arguments.table](Judge(arguments.data))
    elif arguments.work:
        parts(Judge(arguments.data), arguments.work, arguments.groups)
    else:
        parser.error("parts needs --work")


if __name__ == "__main__":
    main()
