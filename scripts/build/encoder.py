"""Build the default model's sentence encoder: all-MiniLM-L6-v2 at 8 bits.

hf download sentence-transformers/all-MiniLM-L6-v2 model.safetensors tokenizer.json --local-dir MINILM
python -m scripts.build.encoder MINILM
"""

import argparse
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from safetensors.numpy import load

from cdbow.model.encoder import MAX_PIECES, PATH, VERSION, quantize
from cdbow.model.format import pack_strings, save_part

SHA256 = {
    "model.safetensors": "53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db",
    "tokenizer.json": "be50c3628f2bf5bb5e3a7f17b1f74611b2561a3a27eeab05e5aa30f411572037",
}
LINEARS = {
    "qkv": ("attention.self.query", "attention.self.key", "attention.self.value"),
    "mix": ("attention.output.dense",),
    "up": ("intermediate.dense",),
    "down": ("output.dense",),
}
NORMS = {"mix_norm": "attention.output.LayerNorm", "down_norm": "output.LayerNorm"}


def read_checked(folder: Path, name: str) -> bytes:
    content = (folder / name).read_bytes()
    if hashlib.sha256(content).hexdigest() != SHA256[name]:
        raise SystemExit(f"{folder / name} is not the file that all-MiniLM-L6-v2's authors published")
    return content


def layers_of(weights: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """All that `Encoder` needs but the word vectors, from a BERT's weights under their usual names."""
    first_segment = weights["embeddings.token_type_embeddings.weight"][0]
    arrays = {"positions": weights["embeddings.position_embeddings.weight"][:MAX_PIECES] + first_segment}
    norms = {"norm": "embeddings.LayerNorm"}
    for layer in range(sum(name.endswith("query.weight") for name in weights)):
        prefix = f"encoder.layer.{layer}"
        norms |= {f"{layer}.{name}": f"{prefix}.{source}" for name, source in NORMS.items()}
        for name, sources in LINEARS.items():
            arrays |= quantize(f"{layer}.{name}", np.vstack([weights[f"{prefix}.{s}.weight"] for s in sources]))
            arrays[f"{layer}.{name}.bias"] = np.hstack([weights[f"{prefix}.{s}.bias"] for s in sources])
    for name, source in norms.items():
        arrays |= {f"{name}.gain": weights[f"{source}.weight"], f"{name}.bias": weights[f"{source}.bias"]}
    return arrays


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    weights = load(read_checked(folder, "model.safetensors"))
    ids = json.loads(read_checked(folder, "tokenizer.json"))["model"]["vocab"]
    words = quantize("words", weights["embeddings.word_embeddings.weight"])
    save_part(
        PATH, "encoder", VERSION, {}, {"pieces": pack_strings(sorted(ids, key=ids.get)), **words, **layers_of(weights)}
    )
    print(f"{PATH}: {len(ids):,} pieces, {PATH.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
