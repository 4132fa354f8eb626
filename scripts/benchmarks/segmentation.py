"""Accuracy and speed of word breaking, segmentation and bracketing on the dev sets, each beside its peers."""

import argparse
import functools
import random
import string
import time
from collections.abc import Callable, Sequence
from importlib.resources import files
from pathlib import Path

import wordsegment
from symspellpy import SymSpell

from cdbow import bracket, break_words, segment_query, segment_tree
from cdbow.queries.brackets import MEASURES
from scripts.build.segmenter_fitting import Voted, read_query_log, read_voted

System = Callable[[str], str]


def table(title: str, systems: dict[str, System], groups: dict[str, Sequence[Voted]]) -> None:
    """The first group holds all the cases."""
    heads = [title, *(f"{name} ({len(cases):,}), %" for name, cases in groups.items()), "ms each"]
    print(f"| {' | '.join(heads)} |\n{'|---' * len(heads)}|")
    everything = next(iter(groups.values()))
    for name, system in systems.items():
        system(everything[0].query)  # loading is not timed
        start = time.process_time()
        outputs = [system(case.query) for case in everything]
        milliseconds = 1000 * (time.process_time() - start) / len(everything)
        output_of = dict(zip((case.query for case in everything), outputs, strict=True))
        shares = [
            sum(output_of[query] in answers for query, answers in cases) / len(cases) for cases in groups.values()
        ]
        print(f"| {name} | {' | '.join(f'{100 * share:.1f}' for share in shares)} | {milliseconds:.2f} |")
    print()


def word_breakers() -> dict[str, System]:
    wordsegment.load()
    speller = SymSpell(max_dictionary_edit_distance=0)
    speller.load_dictionary(str(files("symspellpy") / "frequency_dictionary_en_82_765.txt"), 0, 1)
    return {
        "`break_words`": lambda text: " ".join(break_words(text)),
        "wordsegment": lambda text: " ".join(wordsegment.segment(text)),
        "symspellpy": lambda text: speller.word_segmentation(text).corrected_string,
    }


def time_gibberish(systems: dict[str, System], length: int = 200, count: int = 20) -> None:
    rng = random.Random(0)
    texts = ["".join(rng.choices(string.ascii_lowercase, k=length)) for _ in range(count)]
    for name, system in systems.items():
        start = time.process_time()
        for text in texts:
            system(text)
        print(f"{name} on random letters: {1000 * (time.process_time() - start) / (length * count):.2f} ms a character")
    print()


def web_pmi(first: str, second: str) -> float:
    """The ratio under the log, from wordsegment's raw counts."""
    alone = wordsegment.UNIGRAMS.get(first, 1) * wordsegment.UNIGRAMS.get(second, 1)
    return wordsegment.BIGRAMS.get(f"{first} {second}", 0) * 1e12 / alone


def cut_by_web_pmi(query: str) -> str:
    words = query.split()
    return words[0] + "".join(
        (" " if web_pmi(words[at - 1], words[at]) > 10 else "|") + words[at] for at in range(1, len(words))
    )


def bracket_by_web_pmi(query: str) -> str:
    first, second, third = query.split()
    return "left" if web_pmi(first, second) >= web_pmi(second, third) else "right"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    data = parser.parse_args().data
    breakers = word_breakers()
    table("Word breaking", breakers, {"Hashtags": read_voted(data / "wordbreak/hashtags.dev.tsv")})
    time_gibberish(breakers)

    queries, log = read_voted(data / "segments/qsec.dev.tsv"), set(read_query_log(data))
    segmenters: dict[str, System] = {
        "`segment_query`": lambda query: "|".join(segment_query(query)),
        "Leaves of `segment_tree`": lambda query: "|".join(segment_tree(query).leaves),
        "PMI of wordsegment's counts over log 10": cut_by_web_pmi,
        "Every word apart": lambda query: query.replace(" ", "|"),
    }
    table("Phrases", segmenters, {"All": queries, "Not in the log": [c for c in queries if c.query not in log]})

    triples = [
        Voted(query, ["left" if " " in answers[0].split("|")[0] else "right"])
        for query, answers in queries
        if len(answers) == 1 and len(query.split()) == 3 and answers[0].count("|") == 1
    ]
    bracketers: dict[str, System] = {f"`{name}`": functools.partial(bracket, measure=name) for name in MEASURES}
    bracketers |= {"PMI of wordsegment's counts": bracket_by_web_pmi, "Always left": lambda _: "left"}
    table("Brackets", bracketers, {"Three words": triples})


if __name__ == "__main__":
    main()
