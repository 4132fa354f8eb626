"""Join the model-labelled SMS of corpora/sentiment/sms-labels.tsv to their texts, which are not ours to ship."""

import gzip
import hashlib
from pathlib import Path
from typing import Literal

from scripts.build.sentiment import read_rows
from scripts.build.sentiment_corpus import FOLDER

SMS_LABELS = FOLDER / "sms-labels.tsv"


def key_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def labelled_sms(data: Path, split: Literal["train", "held-out"], labels: Path = SMS_LABELS) -> list[tuple[str, str]]:
    """Texts and their labels."""
    path = data / "raw" / "sms.txt.gz"
    texts = {key_of(text): text for text in gzip.decompress(path.read_bytes()).decode().split("\n")}
    rows = [(key, label) for key, label, its_split in read_rows(labels)[1:] if its_split == split]
    if missing := sum(key not in texts for key, _ in rows):
        raise SystemExit(f"{path} lacks {missing} of the labelled messages")
    return [(texts[key], label) for key, label in rows]
