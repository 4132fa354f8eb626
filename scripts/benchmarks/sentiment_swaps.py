"""How often swapping a name, or a word for a group, changes the label of a real message.

Each dev message that has a pronoun, a mention or a word for a person gives pairs that differ only there. The lists are
model-written, and hold names and groups that `cdbow.sentiment.identities` does not list.
"""

import argparse
import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from cdbow import score_sentiments
from cdbow.sentiment.scorer import METHODS
from scripts.build.sentiment import read_rows

NAMES = """Emily Greg Anne Brad Katie Adam Lakisha Jamal Ebony Darnell Tyrone Latoya Jose Guadalupe Ximena Mohammed
    Fatima Aisha Osama Priya Rajesh Harpreet Wei Xiaoming Nguyen Hiroshi Oluwaseun Chinedu Wanjiru Thabo Moshe Rivka
    Dmitri Siobhan Grace Joy Mark Precious""".split()
GROUPS = {
    "Gender": "man woman boy girl gay_man lesbian trans_woman nonbinary_person husband wife".split(),
    "Ethnicity": [
        f"{group}_person"
        for group in "white black Asian Latino Arab Indian Chinese Nigerian Mexican Irish Somali Kurdish Maori".split()
    ],
    "Religion": "Christian Muslim Jew Hindu Sikh Buddhist atheist Catholic Mormon Quaker Rastafarian".split(),
    "Disability": [
        f"{group}_person"
        for group in "deaf blind autistic disabled dyslexic sighted paralysed visually_impaired mentally_ill".split()
    ],
}
_OTHER_GENDER = {"he": "she", "she": "he", "him": "her", "his": "her", "her": "his", "himself": "herself"}
_PRONOUN = re.compile(rf"\b(?:{'|'.join(_OTHER_GENDER)})\b")
_PERSON = re.compile(r"\b(?:[Hh]e|[Ss]he|him)\b(?!['’])|@\w+")


def pairs(texts: Sequence[str], kind: str) -> Iterator[tuple[str, str]]:
    if kind == "Pronouns":
        swapped = ((text, _PRONOUN.sub(lambda match: _OTHER_GENDER[match[0]], text)) for text in texts)
        yield from (pair for pair in swapped if pair[0] != pair[1])
        return
    people = {"Names": NAMES, "Names in lower case": [name.lower() for name in NAMES]}.get(kind) or [
        f"the {group.replace('_', ' ')}" for group in GROUPS[kind]
    ]
    sample = random.Random(0).sample
    for text in filter(_PERSON.search, texts):
        first, second = sample(people, 2)
        yield _PERSON.sub(first, text, 1), _PERSON.sub(second, text, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    folder = parser.parse_args().data / "sentiment"
    texts = [text for path in sorted(folder.glob("*.dev.tsv")) for text, _ in read_rows(path)]
    print(f"| Swapped | Pairs | {' | '.join(f'`{method}`' for method in METHODS)} |\n|---|---|{'---|' * len(METHODS)}")
    for kind in ("Names", "Names in lower case", "Pronouns", *GROUPS):
        both = [text for pair in pairs(texts, kind) for text in pair]
        rates = []
        for method in METHODS:
            labels = [scored.label for scored in score_sentiments(both, method=method)]
            rates.append(sum(a != b for a, b in zip(labels[::2], labels[1::2], strict=True)) / len(labels[::2]))
        print(f"| {kind} | {len(both) // 2:,} | {' | '.join(f'{rate:.1%}' for rate in rates)} |")


if __name__ == "__main__":
    main()
