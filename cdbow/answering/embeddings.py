"""The word vectors of the default model, for the FAQ."""

import functools

from cdbow.faq.embeddings import Embeddings
from cdbow.model.format import DEFAULT_MODEL, load_part, unpack_strings

PATH = DEFAULT_MODEL / "embeddings.cdbow"
VERSION = 1


@functools.cache
def default_embeddings() -> Embeddings:
    arrays = load_part(PATH, "embeddings", VERSION).arrays
    return Embeddings(unpack_strings(arrays["pieces"]), arrays["codes"], arrays["steps"])
