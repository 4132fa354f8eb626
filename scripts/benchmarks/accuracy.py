"""The tables of docs/accuracy.md and docs/queries.md, by the judge's own measures.

`methods` takes a minute. `parts` and `trees` fit the ranker again for every row, which takes two minutes a row.
"""

import argparse
import functools
import importlib.util
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

import cdbow
from cdbow.model.dictionaries import Dictionaries
from cdbow.ranking.knowledge import Knowledge, Lessons
from cdbow.ranking.network import Network
from cdbow.ranking.segments import Segments
from cdbow.ranking.temper import TEMPERS, Temper
from cdbow.training.fitting import Examples
from cdbow.training.ranker import fit_ranker, labelled_sheets, rank_examples
from scripts.build.courses import RealPairs
from scripts.build.ranker import RECIPES, gather_courses

GROUPS = ("language", "errors", "frequency", "pairs", "sound", "ranks", "letters", "message")
# Parts that can be switched off in the shipped ranker, with no new fit.
SWITCHES: dict[str, dict[str, Any]] = {
    "nothing": {},
    "iterative correction": {"cdbow.ranking.ranker._ROUNDS": 1},
    "re-ranking": {"cdbow.ranking.ranker._SURE": -np.inf},
    "the settings chosen on dev": {"cdbow.ranking.methods.TEMPERS": TEMPERS | {"message": Temper((0.0, 0.0))}},
}


class Judge:
    def __init__(self, data: Path) -> None:
        spec = importlib.util.spec_from_file_location("judge", data.parent / "judge.py")
        assert spec and spec.loader
        self.module, self.data = importlib.util.module_from_spec(spec), data
        spec.loader.exec_module(self.module)

    def row(self, name: str, tasks: Sequence[str] = ("tokens", "messages", "clean"), **settings: Any) -> None:
        product = self.module.Product()
        product.cdbow = mock.Mock(Normalizer=functools.partial(cdbow.Normalizer, **settings))
        figures = [f"{key} {value:.2f}" for task in tasks for key, value in self.module.TASKS[task](product, self.data)]
        print(f"{name}: {', '.join(figures)}", flush=True)

    def messages(self, name: str) -> list[list[list[str]]]:
        return self.module.read_norm(self.data / f"tokens/{name}.norm")


def methods(judge: Judge) -> None:
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for typed, meant in (pair for message in judge.messages("tweets.train") for pair in message if pair[1] != "<skip>"):
        seen[typed][meant] += 1
    lookup = mock.Mock(tokens=lambda ms: [[seen[t].most_common(1)[0][0] if seen[t] else t for t in m] for m in ms])
    print("lookup:", ", ".join(f"{key} {value:.2f}" for key, value in judge.module.tokens(lookup, judge.data)))
    for method in ("ranker", "channel", "lssvm", "cdbow"):
        judge.row(method, method=method)
    judge.row("Table 1 by the paper's formula", ["paper"])
    judge.row("Table 1 by the ranker", ["bags"])
    calibration(judge)
    queries = judge.module.rows(judge.data / "queries/qspell.dev.tsv")
    for method in ("ranker", "channel", "lssvm"):
        judge.row(f"{method} on queries", ["queries"], method=method)
        speller = cdbow.Normalizer(style="query", method=method)
        lists = [([text for text, _ in speller.nbest(raw, 20)], gold) for raw, gold in queries if raw != gold]
        recalls = (
            f"at {k} {judge.module.percent(gold in found[:k] for found, gold in lists):.1f}" for k in (5, 10, 20)
        )
        print("  recall on the misspelled ones", ", ".join(recalls))


def calibration(judge: Judge) -> None:
    normalizer, tops = cdbow.Normalizer(acronyms="keep"), []
    for message in judge.messages("tweets.dev") + judge.messages("abbreviated.dev"):
        for (typed, meant), bag in zip(message, normalizer.bags([typed for typed, _ in message], 1), strict=True):
            if meant != "<skip>" and bag[0].word != typed:
                tops.append((bag[0].score, bag[0].word == meant))
    confidence, right = np.array(tops).T
    for low, high in ((0, 0.6), (0.6, 0.8), (0.8, 0.95), (0.95, 1)):
        within = (low < confidence) & (confidence <= high)
        said, were = confidence[within].mean(), right[within].mean()
        print(f"{within.sum()} changes of mean confidence {said:.2f}: {were:.2f} right")


@contextmanager
def shipping(lessons: Lessons, weights: Mapping[str, np.ndarray]) -> Iterator[None]:
    with mock.patch("cdbow.ranking.knowledge._default_parts", lambda style: (lessons, weights)):
        yield


def parts(judge: Judge, only: Sequence[str]) -> None:
    pairs = RealPairs(judge.data)
    courses, lessons = gather_courses(judge.data, pairs, "message"), pairs.lessons("message")
    for name in only or (*SWITCHES, "synthetic text", "slang dictionary", *GROUPS):
        with ExitStack() as stack:
            for target, value in SWITCHES.get(name, {}).items():
                stack.enter_context(mock.patch(target, value))
            if name == "slang dictionary":
                stack.enter_context(mock.patch.object(Dictionaries.default(), "slang", {}))
            if name not in SWITCHES:
                taken = [course for course in courses if course.real or name != "synthetic text"]
                stack.enter_context(shipping(lessons, fit_ranker(taken, "message", RECIPES, [name], lambda _: None)))
            judge.row(f"without {name}")


def trees(judge: Judge, bagged: int = 3) -> None:
    """Both rank the same rows by the same features, with no re-ranking."""
    weights = Knowledge.assemble("message").weights
    courses = gather_courses(judge.data, RealPairs(judge.data), "message")
    examples = Examples.join(
        [rank_examples(s) for course in courses for s in labelled_sheets(course, "message", weights)]
    )
    bags, forests = Segments(examples.sizes), []
    shares = bags.sum(examples.targets) / examples.targets.sum()
    for seed in range(bagged):
        _, rows = bags.select(np.random.default_rng(seed).choice(len(shares), 80_000, p=shares))
        forest = HistGradientBoostingClassifier(max_iter=200, max_features=0.3, early_stopping=False, random_state=seed)
        forests.append(forest.fit(examples.features[rows], examples.targets[rows] > 0))
    rankers: dict[str, Callable[[np.ndarray], np.ndarray]] = {
        "network": Network(weights, "rank"),
        "bagged boosted trees": lambda rows: np.log(np.mean([f.predict_proba(rows)[:, 1] for f in forests], axis=0)),
    }
    for name, rank in rankers.items():
        start = time.perf_counter()
        rank(examples.features[:20_000])
        cost = (time.perf_counter() - start) * 50
        with (
            mock.patch("cdbow.ranking.ranker.Network", return_value=rank),
            mock.patch("cdbow.ranking.ranker._SURE", -np.inf),
        ):
            judge.row(f"{name}, {cost:.1f} microseconds a reading")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["methods", "parts", "trees"])
    parser.add_argument("only", nargs="*", help="the parts to leave out; all by default")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="with judge.py beside it")
    arguments = parser.parse_args()
    judge = Judge(arguments.data)
    if arguments.table == "parts":
        parts(judge, arguments.only)
    else:
        (methods if arguments.table == "methods" else trees)(judge)


if __name__ == "__main__":
    main()
