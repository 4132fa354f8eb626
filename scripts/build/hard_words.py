"""Words of the raw text that an earlier ranker was unsure of, model-labelled one by one.

`corpora/hard-words.tsv` holds no message. It names each line by a checksum, and the word by its place among the tokens.
"""

import zlib
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from cdbow.errors import InputError
from cdbow.text import read
from cdbow.text.protected import fold
from cdbow.training.pairs import Message
from scripts.build.texts import Text

PATH = Path(__file__).parents[2] / "corpora" / "hard-words.tsv"


def line_key(line: str) -> str:
    return f"{zlib.crc32(line.encode()):08x}"


def hard_words(texts: Mapping[str, Text]) -> list[Message]:
    """Their messages, in which no other word has a label."""
    labels = defaultdict[tuple[str, str], list[tuple[int, str, str]]](list)
    for row in PATH.read_text("utf-8").splitlines()[1:]:
        source, key, position, typed, meant = row.split("\t")
        labels[source, key].append((int(position), typed, meant or typed))
    messages = []
    for source in dict.fromkeys(source for source, _ in labels):
        for line in (*texts[source].held_out, *texts[source].counted):
            if (name := (source, line_key(line))) in labels and (message := _label(line, labels[name])):
                messages.append(message)
                del labels[name]
    if len(labels) > len(messages) / 100:
        raise InputError(f"{len(labels):,} lines of {PATH.name} are not in the raw text, or are now cut otherwise")
    return messages


def _label(line: str, labels: list[tuple[int, str, str]]) -> Message | None:
    tokens = read(line).tokens
    readings: list[str | None] = [None] * len(tokens)
    for position, typed, meant in labels:
        words = typed.split()
        if [fold(token).rstrip("'") for token in tokens[position : position + len(words)]] != words:
            return None
        readings[position : position + len(words)] = words if meant == typed else [meant] + [""] * (len(words) - 1)
    return list(zip(tokens, readings, strict=True))
