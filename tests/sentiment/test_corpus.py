import itertools
import re

from cdbow.sentiment.labels import LABELS
from scripts.build.sentiment_corpus import Corpus, read_lines


def test_every_pattern_fills_to_plain_text():
    fill = Corpus(0).fill
    for pattern in itertools.chain.from_iterable(map(read_lines, LABELS)):
        assert all(re.fullmatch(r"[^{}|$]+", fill(pattern)) for _ in range(5)), pattern


def test_held_out_messages_are_not_drawn():
    first = [text for text, _ in itertools.islice(Corpus(0), 20)]
    assert {text for text, _ in itertools.islice(Corpus(0, first), 200)}.isdisjoint(first)
