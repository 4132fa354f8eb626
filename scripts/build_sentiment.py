"""Build the default sentiment weights."""

from importlib.resources import files

import numpy as np

from cdbow.model.format import DEFAULT_MODEL, pack_strings, save_part

rows = [line.split("\t") for line in (files("vaderSentiment") / "vader_lexicon.txt").read_text("utf-8").splitlines()]
weights = {row[0].lower(): float(row[1]) for row in rows}
arrays = {"words": pack_strings(weights), "weights": np.array(list(weights.values()), np.float32)}
save_part(DEFAULT_MODEL / "sentiment.cdbow", "sentiment", 1, {}, arrays)
