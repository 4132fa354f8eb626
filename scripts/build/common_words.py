"""Work out the commonest tokens and bags. With no data, those of the present part are worked out again."""

import argparse
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from cdbow.candidates.bags import Bag
from cdbow.candidates.cache import Cache
from cdbow.candidates.common import PATH, VERSION, save_common_words
from cdbow.candidates.words import Words
from cdbow.lattice.batch import Batch
from cdbow.lattice.slots import open_slots
from cdbow.model.format import load_part, unpack_strings
from cdbow.scoring.detector import Detector
from cdbow.scoring.first_pass import FirstPass, bag_maker
from cdbow.scoring.resources import Resources
from cdbow.text import read
from cdbow.text.protected import is_tag
from scripts.build.texts import read_texts

TOKENS, BAGS = 50_000, 40_000
# What one use counts for in each text, and in a dictionary or the training pairs.
_WEIGHTS, _LISTED = {"tweets": 6, "sms": 6, "reddit-comments": 6, "chat": 2, "reddit-posts": 1}, 12
_WORDS, _LINES, _BATCH = 30_000, 600_000, 1000


def commonest(data: Path, resources: Resources) -> tuple[list[str], list[str]]:
    """Tokens, and the words and phrases whose bags are asked for."""
    dictionaries, texts = resources.dictionaries, read_texts(data, "text") | read_texts(data, "raw")
    listed = chain(dictionaries.slang, dictionaries.acronyms, dictionaries.senses, resources.counts.rewrites.changed)
    tokens, asked = Counter[str](), Counter(dict.fromkeys(listed, _LISTED))
    for name, weight in _WEIGHTS.items():
        for total, counts in zip((tokens, asked), _count(texts[name].counted[:_LINES], resources), strict=True):
            total.update({word: count * weight for word, count in counts.items() if count > 1})
    common = _most(tokens, TOKENS, filter(_is_impersonal, tokens))
    # Texters drop the capitals of names, and have words that these texts lack.
    return list({*common, *map(str.lower, common), *resources.lexicon.words[:_WORDS]}), _most(asked, BAGS, asked)


def _count(lines: Sequence[str], resources: Resources) -> tuple[Counter[str], Counter[str]]:
    tokens, asked = Counter[str](), Counter[str]()
    words, detector = Words(resources.sources, resources.vectors), Detector(resources)

    def no_bags(wanted: Sequence[str]) -> list[Bag | None]:
        asked.update(wanted)
        return [None] * len(wanted)

    for start in range(0, len(lines), _BATCH):
        batch = Batch.of(list(map(read, lines[start : start + _BATCH])), words)
        tokens.update(chain.from_iterable(message.tokens for message in batch.messages))
        odds = detector.error_odds(batch)
        open_slots(batch, {}, odds, detector.suspects(batch, odds), resources.sources, no_bags)
    return tokens, asked


def _is_impersonal(token: str) -> bool:
    """Not a mention, an address or a phone number."""
    return not is_tag(token) and "@" not in token[1:] and sum(map(str.isdigit, token)) <= 4


def _most(counts: Counter[str], size: int, among: Iterable[str]) -> list[str]:
    return sorted(among, key=lambda word: (-counts[word], word))[:size]


def _present() -> tuple[list[str], list[str]]:
    arrays = load_part(PATH, "common words", VERSION).arrays
    return unpack_strings(arrays["tokens"]), unpack_strings(arrays["words"])


def _fill(words: Sequence[str], *, expand_acronyms: bool) -> dict[str, Bag | None]:
    resources = Resources.assemble("message", expand_acronyms=expand_acronyms)
    return dict(zip(words, Cache(bag_maker(resources, FirstPass(resources))).get(words), strict=True))


def _content(bag: Bag | None) -> tuple | None:
    return (bag.words, bag.rows, bag.features) if bag else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="choose the tokens and words anew, from the raw text")
    data, resources = parser.parse_args().data, Resources.assemble("message")
    chosen = commonest(data, resources) if data else _present()
    tokens, words = map(sorted, chosen)
    infos = Words(resources.sources, resources.vectors).of(tokens)
    expanded, kept = _fill(words, expand_acronyms=True), _fill(words, expand_acronyms=False)
    initials = {word: bag for word, bag in expanded.items() if _content(bag) != _content(kept[word])}
    save_common_words(PATH, tokens, infos, initials | expanded, len(initials))


if __name__ == "__main__":
    main()
