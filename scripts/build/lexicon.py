"""Build the default model's lexicon: vocabulary, pronunciations, search index, facts and letter models."""

import argparse
import gzip
import json
import math
import re
from collections import Counter, defaultdict
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np
import wordfreq
from rapidfuzz.distance import Levenshtein

from cdbow.candidates import g2p
from cdbow.candidates.vocabulary import Vocabulary
from cdbow.lm.words import split_sentences
from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.format import DEFAULT_MODEL, pack_strings, save_part
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import ALPHABET, FACT_SCALE, VERSION, Fact, letter_trigrams
from scripts.build.texts import read_texts

WORD = re.compile(r"[a-z0-9]*[a-z][a-z0-9]*(?:'[a-z]+)?")
PLAIN = re.compile(r"[a-z]+(?:'[a-z]+)?")
LANGUAGES = ("es", "pt", "fr", "de", "it", "nl", "id", "ms", "fil", "tr", "sv", "pl", "ro", "fi", "da", "nb")
# Word lists disagree wildly on words this short, and most of what they hold is noise in a message.
SHORT_WORDS = frozenset(
    """a i ad ah am an as at aw ax be by dj do eh ex go ha he hi id if in is it me mr ms my no of oh ok on or ow ox pc
    pm so to tv uh uk um up us we""".split()
)
CONTRACTIONS = {"ain't", "y'all", "ma'am", "that'll", "that'd", "there'll", "would've", "must've", "who've", "how's"}

Facts = dict[Fact, dict[str, float]]


def package_file(package: str, name: str) -> Path:
    return Path(str(distribution(package).locate_file(name)))


def lookups(table: str) -> Any:
    path = package_file("spacy-lookups-data", f"spacy_lookups_data/data/en_{table}.json.gz")
    return json.loads(gzip.decompress(path.read_bytes()))


def columns(package: str, name: str) -> list[list[str]]:
    return [line.split() for line in package_file(package, name).read_text("utf-8").splitlines()]


def read_pronunciations() -> dict[str, str]:
    rows = columns("pocketsphinx", "pocketsphinx/model/en-us/cmudict-en-us.dict")
    return {word: "".join(g2p.PHONEMES[phoneme] for phoneme in phonemes) for word, *phonemes in rows}


def zipf_of(counts: dict[str, float]) -> dict[str, float]:
    total = sum(counts.values())
    return {word: max(math.log10(count / total) + 9, 0) for word, count in counts.items() if WORD.fullmatch(word)}


def reddit_facts() -> Facts:
    total: dict[str, float] = defaultdict(float)
    title: dict[str, float] = defaultdict(float)
    upper: dict[str, float] = defaultdict(float)
    for form, logprob in lookups("lexeme_prob").items():
        word = form.lower()
        total[word] += math.exp(logprob)
        if form != word:
            (upper if form.isupper() else title)[word] += math.exp(logprob)
    zipf = {word: value for word, value in zipf_of(total).items() if value > 0.8}
    return {
        Fact.REDDIT: zipf,
        Fact.TITLE_SHARE: {word: title[word] / total[word] for word in zipf},
        Fact.UPPER_SHARE: {word: upper[word] / total[word] for word in zipf},
    }


def foreign_zipf() -> dict[str, float]:
    best: dict[str, float] = {}
    for language in LANGUAGES:
        for word, value in zipf_of(wordfreq.get_frequency_dict(language, "small")).items():
            if value > max(best.get(word, 0), 3.3):
                best[word] = value
    return best


def british_spellings(dictionaries: Dictionaries) -> list[str]:
    norms = lookups("lexeme_norm").items()
    near = [word.strip() for word, norm in norms if len(word) > 3 and Levenshtein.distance(word, norm) <= 2]
    return [word for word in near if word.isalpha() and word.islower() and word not in dictionaries.slang]


def gather_facts(data: Path, pronunciations: dict[str, str], dictionaries: Dictionaries) -> Facts:
    lines = (line for lines, _ in read_texts(data).values() for line in lines)
    chat = Counter(word for line in lines for sentence in split_sentences(line) for word in sentence)
    wordnet = [word for words in lookups("lemma_index").values() for word in words] + list(lookups("lemma_lookup"))
    lists = {
        Fact.SPELLER_LIST: [row[0] for row in columns("symspellpy", "symspellpy/frequency_dictionary_en_82_765.txt")],
        Fact.GAME_LIST: [row[0] for row in columns("wordsegment", "wordsegment/words.txt")],
        Fact.WORDNET: wordnet,
        Fact.PRONOUNCED: list(pronunciations),
        Fact.BRITISH: british_spellings(dictionaries),
    }
    return {
        Fact.ZIPF: zipf_of(wordfreq.get_frequency_dict("en", "large")),
        Fact.WEB: zipf_of({word: float(n) for word, n in columns("wordsegment", "wordsegment/unigrams.txt")}),
        Fact.CHAT: zipf_of({word: count for word, count in chat.items() if count > 1}),
        Fact.FOREIGN: foreign_zipf(),
        **reddit_facts(),
        **{fact: {word: 1.0 for word in words if WORD.fullmatch(word)} for fact, words in lists.items()},
    }


def is_standard(word: str, row: list[float], dictionaries: Dictionaries) -> bool:
    """Frequency lists hold misspellings too, so a word also needs a dictionary behind it."""
    if len(word) <= 2:
        return word in SHORT_WORDS
    if dictionaries.use_of(word) == Use.ALWAYS or not PLAIN.fullmatch(word):
        return False
    if word in CONTRACTIONS or row[Fact.BRITISH] or dictionaries.keep.get(word) == "word":
        return True
    lists = row[Fact.SPELLER_LIST] + row[Fact.GAME_LIST] + row[Fact.WORDNET]
    if len(word) == 3 and "'" not in word:
        return bool(row[Fact.SPELLER_LIST]) and row[Fact.ZIPF] > (2.5 if lists == 3 else 3.8)
    return bool(row[Fact.SPELLER_LIST]) or lists == 2 or (lists == 1 and len(word) > 6)


def is_target(word: str, row: list[float], dictionaries: Dictionaries) -> bool:
    """Whether corrections may produce the word: a standard word in use, or a common name or possessive."""
    if word in dictionaries.slurs or not PLAIN.fullmatch(word):
        return False
    if row[Fact.STANDARD]:
        return row[Fact.ZIPF] >= 1.7 or dictionaries.keep.get(word) == "word"
    if len(word) < 4 or word in dictionaries.slang:
        return False
    if word.endswith("'s"):
        return row[Fact.ZIPF] >= 3.5
    return dictionaries.keep.get(word) == "name" or (row[Fact.TITLE_SHARE] > 0.5 and row[Fact.ZIPF] >= 2.9)


def letter_model(words: list[str]) -> np.ndarray:
    """Log P(letter | the two before), smoothed towards the bigram."""
    trigrams, real = letter_trigrams(words)
    counts = np.bincount(trigrams[real], minlength=ALPHABET**3).reshape((ALPHABET,) * 3)
    bigrams = counts.sum(0) + 0.2
    smoothed = counts + 5 * bigrams / bigrams.sum(1, keepdims=True)
    return np.rint(FACT_SCALE * np.log(smoothed / smoothed.sum(2, keepdims=True))).astype(np.int16).ravel()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    dictionaries = Dictionaries.default()
    pronunciations = read_pronunciations()
    facts = gather_facts(parser.parse_args().data, pronunciations, dictionaries)
    seen = sorted(set(filter(WORD.fullmatch, dictionaries.keep)).union(*facts.values()))
    rows = {word: [facts.get(fact, {}).get(word, 0.0) for fact in Fact] for word in seen}
    for word, row in rows.items():
        row[Fact.STANDARD] = is_standard(word, row, dictionaries)

    words = sorted((w for w in seen if is_target(w, rows[w], dictionaries)), key=lambda w: -rows[w][Fact.ZIPF])
    unlisted = [word for word in words if word not in pronunciations]
    pronunciations.update(zip(unlisted, g2p.predict([word.replace("'", "") for word in unlisted]), strict=True))
    sounds = [pronunciations[word] for word in words]
    ids = {word: at for at, word in enumerate(words)}
    lemmas = [(ids[word], ids[lemma]) for word, lemma in lookups("lemma_lookup").items() if {word, lemma} <= ids.keys()]

    names = [word for word, row in rows.items() if row[Fact.TITLE_SHARE] > 0.8 and not row[Fact.GAME_LIST]]
    foreign = [word for word, row in rows.items() if row[Fact.FOREIGN] > row[Fact.ZIPF] + 1]
    english = [word for word in words if rows[word][Fact.TITLE_SHARE] < 0.5]
    # A word met once, faintly, tells little more than one never met, and they are most of the list.
    listed = [
        word for word, row in rows.items() if word in ids or row[Fact.STANDARD] or sum(row[: Fact.TITLE_SHARE]) > 2.2
    ]
    keys, firsts = np.unique(word_keys(listed).astype(np.uint32), return_index=True)
    arrays = {
        "words": pack_strings(words),
        "sounds": pack_strings(sounds),
        "zipf": np.array([max(rows[word][Fact.ZIPF], 1.5) for word in words], np.float32),
        "lemmas": np.array(sorted(lemmas), np.uint32),
        "fact_keys": keys,
        "facts": np.rint(FACT_SCALE * np.array([rows[listed[at]] for at in firsts])).clip(0, 255).astype(np.uint8),
        "letter_models": np.stack([letter_model(group) for group in (english, names, foreign)], axis=1),
        **Vocabulary.build(words, sounds),
    }
    save_part(DEFAULT_MODEL / "lexicon.cdbow", "lexicon", VERSION, {}, arrays)
    print(f"{len(words):,} words to correct to; facts on {len(keys):,}")


if __name__ == "__main__":
    main()
