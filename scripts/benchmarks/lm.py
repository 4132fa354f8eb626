"""Print the figures of docs/language-models.md, beside pocketsphinx's trigram model and NLTK's Kneser-Ney."""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
from nltk.lm import KneserNeyInterpolated
from nltk.lm.preprocessing import padded_everygram_pipeline
from pocketsphinx import NGramModel

from cdbow.lm.model import LanguageModel, from_backoff
from cdbow.lm.scoring import batches
from cdbow.lm.words import END, START, split_sentences
from cdbow.model.format import DEFAULT_MODEL
from scripts.build.sphinx_lm import read_sphinx_model, sphinx_model_path
from scripts.build.texts import read_texts

SMALL_CORPUS = 7_000
STRANGERS = 20_000_000


def seconds(work: Callable[[], object], number: int = 1, repeat: int = 5) -> float:
    return min(timeit.repeat(work, number=number, repeat=repeat)) / number


def show(figure: str, ours: str, peer: str = "") -> None:
    print(f"| {figure} | {ours} | {peer} |", flush=True)


def rows_of(texts: list[str]) -> np.ndarray:
    return np.concatenate([batch.rows[:, -3:] for batch in batches(texts)])


def measure_builds(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for options in ("--order 3", "--order 5", "--order 5 --compact"):
            output = Path(folder, "lm.cdbow")
            command = [sys.executable, "-m", "cdbow", "lm", "build", "-o", str(output), *options.split()]
            start = time.perf_counter()
            process = subprocess.Popen([*command, *map(str, data.glob("text/*.gz"))], stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                sys.exit(f"cdbow lm build {options} failed")
            cost = f"{time.perf_counter() - start:.0f} s, {usage.ru_maxrss / 1e6:.1f} GB"
            show(f"Build from all the text, `{options}`", f"{cost}, a file of {output.stat().st_size / 1e6:.0f} MB")


def measure_default(held_out: list[str]) -> None:
    model, path, peer_path = LanguageModel.default(), DEFAULT_MODEL / "lm.cdbow", sphinx_model_path()
    show("File", f"{path.stat().st_size / 1e6:.1f} MB", f"{peer_path.stat().st_size / 1e6:.1f} MB, pocketsphinx")
    ours, theirs = seconds(lambda: LanguageModel.load(path)), seconds(lambda: NGramModel.readfile(str(peer_path)))
    show("Load", f"{ours * 1e3:.0f} ms", f"{theirs * 1e3:.0f} ms, pocketsphinx")

    peer, rows = NGramModel.readfile(str(peer_path)), rows_of(held_out)

    def score_with_peer() -> None:
        for text in held_out:
            for sentence in split_sentences(text):
                words = [END, *sentence[::-1], START]
                sum(peer.prob(words[place : place + 3]) for place in range(len(words) - 1))

    ours, theirs = seconds(lambda: model.logprob(held_out)), seconds(score_with_peer)
    show("Words scored a second", f"{len(rows) / ours / 1e6:.1f} M", f"{len(rows) / theirs / 1e6:.1f} M, pocketsphinx")
    show("Hashed trigrams looked up a second", f"{len(rows) / seconds(lambda: model.lookup(rows)) / 1e6:.0f} M")
    show("One lookup of 100 hashed trigrams", f"{seconds(lambda: model.lookup(rows[:100]), 1000) * 1e6:.0f} µs")
    strangers = np.random.default_rng(0).integers(1, 2**64, (STRANGERS, 1), np.uint64)
    hits = np.count_nonzero(model.lookup_orders(strangers)[1])
    show(f"False hits, of {STRANGERS // 10**6} M random probes", f"1 in {round(STRANGERS / hits, -3):,.0f}")


def measure_small_build(texts: list[str]) -> None:
    def build_with_peer() -> None:
        sentences = [sentence for text in texts for sentence in split_sentences(text)]
        KneserNeyInterpolated(3).fit(*padded_everygram_pipeline(3, sentences))

    ours, theirs = seconds(lambda: LanguageModel.build(texts)), seconds(build_with_peer, repeat=1)
    show(f"Build from {len(texts):,} comments", f"{ours:.2f} s", f"{theirs:.2f} s, NLTK")


def measure_perplexity(samples: dict[str, list[str]]) -> None:
    """On the words that both models know, so that neither gains by its unknown words."""
    models = LanguageModel.default(), from_backoff(read_sphinx_model(sphinx_model_path()))
    for name, texts in samples.items():
        rows = rows_of(texts)
        rows = rows[models[1].lookup_orders(rows)[1] > 0]
        ours, theirs = (math.exp(-model.lookup(rows).mean(dtype=float)) for model in models)
        show(f"Perplexity, {name}", f"{ours:.0f}", f"{theirs:.0f}, pocketsphinx")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder that holds text/")
    data = parser.parse_args().data
    print("| Figure | cdbow | Peer |\n|---|---|---|")
    measure_builds(data)  # first, since a child's peak memory starts at its parent's
    texts = read_texts(data)
    measure_small_build(texts["reddit-comments"].counted[:SMALL_CORPUS])
    measure_default([line for _, held_out in texts.values() for line in held_out])
    wikipedia = (data / "tokens/abbreviated.dev.norm").read_text(encoding="utf-8").split("\n\n")
    measure_perplexity(
        {
            "normalized Reddit (RoCS-MT)": (data / "clean/reddit.dev.txt").read_text(encoding="utf-8").splitlines(),
            "Tatoeba": (data / "clean/sentences.dev.txt").read_text(encoding="utf-8").splitlines(),
            "Wikipedia": [" ".join(line.split("\t")[-1] for line in block.splitlines()) for block in wikipedia],
        }
    )


if __name__ == "__main__":
    main()
