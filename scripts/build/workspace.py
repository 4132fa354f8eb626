"""Where a build finds its data, and keeps what it need not make twice."""

import argparse
import functools
from collections.abc import Callable
from pathlib import Path

from cdbow.scoring.pair_counts import PairCounts
from scripts.build.checkpoints import Value, kept
from scripts.build.real_pairs import RealPairs
from scripts.build.texts import Text, read_all_texts


class Workspace:
    def __init__(self, data: Path, folder: Path) -> None:
        self.data, self.folder = data, folder
        folder.mkdir(parents=True, exist_ok=True)

    @classmethod
    def from_arguments(cls, parser: argparse.ArgumentParser) -> tuple["Workspace", argparse.Namespace]:
        parser.add_argument("--data", type=Path, default=Path("../shared/data"))
        parser.add_argument("--work", type=Path, required=True, help="a folder for checkpoints; empty it to start anew")
        arguments = parser.parse_args()
        return cls(arguments.data, arguments.work), arguments

    def kept(self, name: str, make: Callable[[], Value]) -> Value:
        return kept(self.folder / f"{name}.pickle", make)

    @functools.cached_property
    def pairs(self) -> RealPairs:
        return self.kept("pairs", lambda: RealPairs(self.data, self.texts))

    @functools.cached_property
    def texts(self) -> dict[str, Text]:
        return self.kept("texts", lambda: read_all_texts(self.data))

    def counts(self, style: str, fold: int | None = None) -> PairCounts:
        path = self.folder / f"{style}-pairs-{fold}.cdbow"
        if not path.exists():
            self.pairs.counts(style, fold).save(path, indexed=True)
        return PairCounts.load(path)
