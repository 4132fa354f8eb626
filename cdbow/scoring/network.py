"""A small network over named features, in numpy. `scripts/build/networks.py` has its twin in torch."""

from collections.abc import Mapping, Sequence

import numpy as np

from cdbow.candidates.bags import Bag, features_of
from cdbow.errors import ModelError
from cdbow.model.dense import Dense, rectify
from cdbow.model.exact import WEIGHT_GRID, as_inputs
from cdbow.model.format import unpack_strings
from cdbow.scoring.features import Features


class Network:
    """Gives each row of features a score. The first layer's weights standardize the features too."""

    def __init__(self, arrays: Mapping[str, np.ndarray], name: str) -> None:
        self._name, self._inputs = name, tuple(unpack_strings(arrays[f"{name}.inputs"]))
        self._weights, self._bias = (
            arrays[f"{name}.first.weight"] / np.float32(WEIGHT_GRID),
            arrays[f"{name}.first.bias"],
        )
        self._second, self._output = Dense(arrays, f"{name}.second"), Dense(arrays, f"{name}.output")

    def __call__(self, features: Features, bags: Sequence[Bag] = ()) -> np.ndarray:
        """If the rows are the readings of `bags`, the features that those hold come first."""
        names = bags[0].feature_names + features.names if bags else features.names
        if names != self._inputs:
            raise ModelError(f"the {self._name} network was fitted on other features: rebuild the default model")
        self._inputs, held = names, len(names) - len(features.names)  # the very same strings compare at once
        hidden = as_inputs(features.values).dot(self._weights[held:])
        if bags:
            hidden += features_of(bags).dot(self._weights[:held])
        hidden += self._bias
        return self._output(self._second.rectified(rectify(hidden)))[:, 0]
