"""The parts of the default model that an FAQ reads with."""

import functools
import zlib
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cdbow.faq.passages import Reader
from cdbow.faq.verifier import Verifier
from cdbow.faq.words import Language
from cdbow.model.encoder import Encoder, default_part
from cdbow.model.format import DEFAULT_MODEL, load_part
from cdbow.model.lexicon import Lexicon

PATH = DEFAULT_MODEL / "faq-verifier.cdbow"
VERSION = 1


class Model(NamedTuple):
    language: Language
    reader: Reader
    verifier: Verifier
    fingerprint: str  # of all that the vectors of a text depend on


def model_of(arrays: Mapping[str, np.ndarray]) -> Model:
    lexicon, centre, axes = Lexicon.default(), arrays["centre"], arrays["axes"]
    return Model(
        Language(lexicon.lemmas, lexicon.ids, lexicon.zipf),
        Reader(Encoder.default(), centre, axes),
        Verifier(arrays),
        f"{default_part().checksum}-{zlib.crc32(centre.tobytes() + axes.tobytes()):08x}",
    )


@functools.cache
def default_model() -> Model:
    return model_of(load_part(PATH, "faq-verifier", VERSION).arrays)
