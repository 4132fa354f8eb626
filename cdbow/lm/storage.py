"""A blend of stores as a manifest and arrays: the content of a file, and of a pickle."""

import os
from typing import Any

import numpy as np

from cdbow.errors import ModelError
from cdbow.lm.blend import Blend
from cdbow.lm.store import Store
from cdbow.model.format import load_part, save_part

_KIND, _VERSION = "language model", 1


def flatten(blend: Blend) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    entries = []
    arrays: dict[str, np.ndarray] = {}
    for number, (store, weight) in enumerate(zip(blend.stores, blend.weights, strict=True)):
        entries.append({"order": store.order, "unknown_logprob": store.unknown_logprob, "weight": weight})
        arrays |= {f"{number}.{name}": array for name, array in store.arrays.items()}
    return {"stores": entries}, arrays


def unflatten(meta: dict[str, Any], arrays: dict[str, np.ndarray]) -> Blend:
    stores = []
    for number, entry in enumerate(meta["stores"]):
        prefix = f"{number}."
        own = {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}
        stores.append(Store(entry["order"], float(entry["unknown_logprob"]), own))
    weights = [float(entry["weight"]) for entry in meta["stores"]]
    if not weights or not all(0 < weight <= 1 for weight in weights):
        raise ValueError("a weight is out of range")
    return Blend(stores, weights)


def save_blend(blend: Blend, path: str | os.PathLike[str]) -> None:
    save_part(path, _KIND, _VERSION, *flatten(blend))


def load_blend(path: str | os.PathLike[str]) -> Blend:
    try:
        part = load_part(path, _KIND, _VERSION)
        return unflatten(part.meta, part.arrays)
    except (KeyError, TypeError, ValueError, OverflowError, SyntaxError) as error:  # numpy parses a dtype as Python
        raise ModelError(f"{path} is damaged: its tables do not fit together") from error
