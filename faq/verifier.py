"""Does this entry answer this message? A few small networks vote, and `scripts.build.faq_verifier` fits them.

Each reads one word at a time: how well the other side matches it, whether that holds its rival, and what kind of word
it is. The strongest and the summed findings of both sides then give the log odds that the entry is right.
Shapes: E networks, R rows of a side, C entries, H findings.
"""

from collections.abc import Mapping

import numpy as np

from .evidence import Evidence, Side


class Verifier:
    def __init__(self, weights: Mapping[str, np.ndarray]) -> None:
        self._weights = weights

    def __call__(self, evidence: Evidence) -> np.ndarray:
        """The log odds of each entry."""
        sides = zip(self._findings(evidence), (evidence.asked, evidence.worded), strict=True)
        return self._verdict([_pooled(findings, side.starts) for findings, side in sides], evidence.pairs)

    def objections(self, evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
        """For one entry: how far its odds would rise without each word of the query, and of its wording."""
        findings, start = self._findings(evidence), np.zeros(1, np.intp)
        whole, gains = [_pooled(side, start) for side in findings], []
        for at, side in enumerate(findings):
            count = side.shape[1]
            without = (side[:, None] * (1 - np.eye(count, dtype=np.float32))[..., None]).reshape(
                len(side), count**2, -1
            )
            pooled = [own.repeat(count, axis=1) for own in whole]
            pooled[at] = _pooled(without, np.arange(count) * count)
            gains.append(self._verdict(pooled, evidence.pairs.repeat(count, axis=0)) - self(evidence))
        return gains[0], gains[1]

    def _findings(self, evidence: Evidence) -> list[np.ndarray]:
        probed = evidence.vectors @ self._weights["probes"]  # (E, n + m, a few)
        return [self._read(probed, evidence.asked, "asked"), self._read(probed, evidence.worded, "worded")]

    def _read(self, probed: np.ndarray, side: Side, name: str) -> np.ndarray:
        own, partner = probed.take(side.own, axis=1), probed.take(side.partner, axis=1)
        hidden = np.concatenate([own, partner, own * partner], axis=2) @ self._weights[f"{name}.vectors"]
        hidden += self._layer(side.facts, f"{name}.facts")
        return np.maximum(self._layer(np.maximum(hidden, 0), f"{name}.findings"), 0)  # (E, R, H)

    def _verdict(self, pooled: list[np.ndarray], pairs: np.ndarray) -> np.ndarray:
        hidden = np.concatenate(pooled, axis=2) @ self._weights["pooled"] + self._layer(pairs, "pairs")
        return self._layer(np.maximum(hidden, 0), "verdict").mean(axis=0)[:, 0]

    def _layer(self, values: np.ndarray, name: str) -> np.ndarray:
        return values @ self._weights[name] + self._weights[f"{name}.bias"]


def _pooled(findings: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """(E, C, 2 * H). The sum is divided by the root of the length, so that a long story counts for little."""
    roots = np.sqrt(np.append(starts[1:], findings.shape[1]) - starts, dtype=np.float32)[:, None]
    return np.concatenate(
        [np.maximum.reduceat(findings, starts, axis=1), np.add.reduceat(findings, starts, axis=1) / roots], axis=2
    )
