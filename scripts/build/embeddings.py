"""Build the default model's word vectors from two files of the wordllama wheel (the `build` extra).

The package itself is never imported: that would set up root logging.
"""

import argparse
import json
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
from cdbow.faq.embeddings import WORD_START, quantize
from cdbow.faq.words import find_words
from safetensors.numpy import load_file

from cdbow.answering.embeddings import PATH, VERSION
from cdbow.model.format import pack_strings, save_part


def read_wordllama() -> tuple[list[str], np.ndarray]:
    """The pieces that a case-folded word can hold, in the order of their merges, and their rows."""
    folder = Path(str(distribution("wordllama").locate_file("wordllama")))
    rows = json.loads((folder / "tokenizers/l2_supercat_tokenizer_config.json").read_bytes())["model"]["vocab"]
    (table,) = load_file(folder / "weights/l2_supercat_256.safetensors").values()
    pieces = [piece for piece in sorted(rows, key=rows.get) if _is_in_words(piece.removeprefix(WORD_START))]
    return pieces, table[[rows[piece] for piece in pieces]].astype(np.float32)


def _is_in_words(letters: str) -> bool:
    return letters in ("", "'") or find_words(letters) == [letters]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    pieces, table = read_wordllama()
    codes, steps = quantize(table)
    save_part(PATH, "embeddings", VERSION, {}, {"pieces": pack_strings(pieces), "codes": codes, "steps": steps})
    print(f"{PATH}: {len(pieces):,} pieces, {PATH.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
