"""Print the tables of docs/review.md: how many planted short forms and brands `cdbow review` finds, and how it scales.

A short form takes the place of some uses of a real word or phrase. A brand takes the place of real names.
"""

import argparse
import gzip
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from cdbow import Normalizer
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.training.review.observation import observe
from cdbow.training.review.rows import Reviewer, ReviewRow

SOURCES = {
    "SMS": "raw/sms.txt.gz",
    "Tweets": "raw/tweets.txt.gz",
    "Chat": "raw/chat.txt.gz",
    "Questions": "text/assistant-questions.txt.gz",
    "Comments": "text/reddit-comments.txt.gz",
}
MESSAGES, PLANTED, ROWS_READ = 20_000, 30, 200
REPORTED_SEEDS = (101, 102)  # seeds under 100 are for fitting and development
_MIN_HOST_USES, _MAX_HOST_USES = 12, 300
_WORD = re.compile(r"(?<![\w@#'’/.-])[A-Za-z]+(?![\w'’/-])")
_SMALL = frozenset(
    "a an and are at be but by for i if in is it me my of on or so that the this to u was we you".split()
)


class Planting(NamedTuple):
    messages: list[str]
    short_forms: dict[str, str]
    brands: list[str]


def read_messages(path: Path) -> list[str]:
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        return [line.rstrip("\n") for line in lines]


def plant(source: Sequence[str], seed: int, count: int = PLANTED) -> Planting:
    chance = random.Random(seed)
    messages = chance.sample(source, MESSAGES)
    words = Counter(word.lower() for message in messages for word in _WORD.findall(message))
    taken = {*re.findall("[a-z]+", " ".join(messages).lower()), *Dictionaries.default().slang}
    taken |= {*Dictionaries.default().acronyms}
    short_forms: dict[str, str] = {}
    phrases = _phrases(messages)
    longer = [phrase for phrase in phrases if phrase.count(" ") > 1]
    kinds = ((longer, _initials, count // 3), (phrases, _initials, count // 2), (_words(words), _shorten, count))
    for hosts, shorten, total in kinds:
        for host in chance.sample(hosts, len(hosts)):
            form = shorten(host, chance)
            overlaps = any(set(host.split()) & set(other.split()) - _SMALL for other in short_forms.values())
            if len(short_forms) < total and form not in taken and not overlaps:
                taken.add(form)
                short_forms[form] = host
                messages = _replace_some(messages, host, form, chance)
    brands = _brands(words, taken, count, chance)
    if len(short_forms) < count:
        raise SystemExit(f"only {len(short_forms)} short forms could be planted")
    return Planting(_replace_names(messages, words, brands, chance), short_forms, brands)


def _words(counts: Counter[str]) -> list[str]:
    standard = Lexicon.default().ids
    return [
        word for word, n in counts.items() if _MIN_HOST_USES <= n <= _MAX_HOST_USES and word[5:] and word in standard
    ]


def _phrases(messages: Iterable[str]) -> list[str]:
    """Recurring runs of two to four standard words, which neither end in a small word nor are part of a longer run."""
    standard, counts = Lexicon.default().ids, Counter[tuple[str, ...]]()
    for message in messages:
        words = message.lower().replace(",", " ,").replace(".", " .").replace("?", " ?").replace("!", " !").split()
        counts.update(run for n in range(2, 6) for run in zip(*(words[at:] for at in range(n)), strict=False))
    common = {run: n for run, n in counts.items() if n >= _MIN_HOST_USES // 2 and all(map(str.isalpha, run))}
    parts = {part for run, n in common.items() for part in (run[1:], run[:-1]) if n > 0.7 * counts[part]}
    return [
        " ".join(run)
        for run, n in common.items()
        if _MIN_HOST_USES <= n <= _MAX_HOST_USES and len(run) < 5 and run not in parts
        if _SMALL.isdisjoint((run[0], run[-1])) and all(word in standard for word in run)
    ]


def _initials(phrase: str, chance: random.Random) -> str:
    """Most pairs of letters are in use already, so a pair of words may give more than its initials."""
    words = phrase.split()
    width = chance.choice([1, 1, 1, 2, 3]) if len(words) == 2 else 1
    return "".join(word[:width] for word in words)


def _shorten(word: str, chance: random.Random) -> str:
    skeleton = word[0] + re.sub(r"(.)\1", r"\1", re.sub("[aeiou]", "", word[1:]))
    inner = sorted(chance.sample(range(1, len(word) - 1), chance.randint(1, 2)))
    any_letters = word[0] + "".join(word[at] for at in inner) + word[-1]
    return chance.choice([word[: chance.randint(3, min(5, len(word) - 2))], skeleton, skeleton[:4], any_letters])


def _replace_some(messages: list[str], host: str, form: str, chance: random.Random) -> list[str]:
    pattern, share = re.compile(rf"(?<![\w@#'’/-]){host}(?![\w'’/-])", re.IGNORECASE), chance.uniform(0.3, 0.7)
    return [
        pattern.sub(form, message) if host in message.lower() and chance.random() < share else message
        for message in messages
    ]


def _brands(counts: Counter[str], taken: set[str], count: int, chance: random.Random) -> list[str]:
    """A third are coined from syllables. The rest are built on words of the collection, and so look like its typos."""
    standard = Lexicon.default().ids
    common = [word for word, n in counts.items() if n >= 5 and 4 <= len(word) <= 7 and word in standard]

    def coined() -> str:
        syllables = (chance.choice("bdfgklmnprstvz") + chance.choice("aeiou") for _ in range(chance.randint(2, 3)))
        return "".join(syllables) + chance.choice(["", "", "x", "n", "r"])

    def respelled() -> str:
        old, new = chance.choice([("er$", "r"), ("i", "y"), ("c", "k"), ("s$", "z"), ("e?$", "o"), ("e?$", "a")])
        return re.sub(old, new, chance.choice(common), count=1)

    def blended() -> str:
        return chance.choice(common) + chance.choice(["ly", "ify", "io", "pay", "hub", "zy", "go", "box"])

    makers: list[Callable[[], str]] = [coined, respelled, blended]
    brands: list[str] = []
    while len(brands) < count:
        brand = makers[len(brands) % len(makers)]()
        if brand not in taken and brand not in standard:
            taken.add(brand)
            brands.append(brand)
    return brands


def _replace_names(messages: list[str], counts: Counter[str], brands: list[str], chance: random.Random) -> list[str]:
    """Each brand gets 5 to 40 places, mostly of one name. Four in five are in lower case, whatever stood there."""
    titles = Lexicon.default().facts(word_keys(counts))[:, Fact.TITLE_SHARE]
    names = {word: chance.random() for word, title in zip(counts, titles, strict=True) if title > 0.75 and word[3:]}
    places = [
        (names[found[0].lower()], number, found.span())
        for number, message in enumerate(messages)
        if (
            found := next(
                (m for m in _WORD.finditer(message) if m[0].lower() in names and counts[m[0].lower()] > 2), None
            )
        )
    ]
    places.sort()
    messages, stride = list(messages), len(places) // len(brands)
    for at, brand in enumerate(brands):
        for _, number, (start, end) in places[at * stride :][: min(round(5 * 8 ** chance.random()), stride)]:
            typed = brand.title() if chance.random() < 0.2 else brand
            messages[number] = messages[number][:start] + typed + messages[number][end:]
    return messages


def read_all(messages: Iterable[str], normalizer: Normalizer) -> Reviewer:
    reviewer = Reviewer(normalizer)
    for analysis in normalizer.pipe(messages):
        reviewer.add(observe(analysis))
    return reviewer


def by_count(reviewer: Reviewer, rows: list[ReviewRow]) -> list[tuple[str, str]]:
    """The peer: the normalizer's changes and the unknown words that it leaves, commonest first."""
    counts = Counter({pair: entry.count for pair, entry in reviewer.tally.changes.items()})
    for row in rows:
        if row.kind != "change" and row.typed not in Lexicon.default().ids:
            changed = sum(n for (typed, _), n in counts.items() if typed == row.typed)
            counts[row.typed, row.typed] = row.count - changed
    return [pair for pair, _ in counts.most_common()]


def score(pairs: Sequence[tuple[str, str]], planting: Planting) -> Iterator[int]:
    """Right short forms, right brands, and wrong readings of either. Only a word's first row counts."""
    first = dict(reversed(pairs[:ROWS_READ]))
    wanted = planting.short_forms | {brand: brand for brand in planting.brands}
    yield sum(first.get(form) == host for form, host in planting.short_forms.items())
    yield sum(first.get(brand) == brand for brand in planting.brands)
    yield sum(first.get(typed, "") not in ("", reading) for typed, reading in wanted.items())


def print_found(data: Path, seeds: Sequence[int]) -> None:
    normalizer = Normalizer()
    print("| Messages | Seed | Short forms | Brands | Wrong | By count: short forms | Brands | Wrong |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    table = []
    for name, file in SOURCES.items():
        source = read_messages(data / file)
        for seed in seeds:
            planting = plant(source, seed)
            reviewer = read_all(planting.messages, normalizer)
            rows = reviewer.rows()
            table.append(
                [
                    *score([(row.typed, row.reading) for row in rows], planting),
                    *score(by_count(reviewer, rows), planting),
                ]
            )
            print(f"| {name} | {seed} | {' | '.join(map(str, table[-1]))} |", flush=True)
    print(f"| Mean | | {' | '.join(f'{sum(column) / len(table):.1f}' for column in zip(*table, strict=True))} |")


def print_growth(data: Path) -> None:
    """Tweets and chat, shuffled together, since neither has enough distinct messages alone."""
    messages = read_messages(data / SOURCES["Tweets"]) + read_messages(data / SOURCES["Chat"])
    random.Random(0).shuffle(messages)
    print("| Command | Messages | CPU, s | Peak MB |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "messages.txt"), Path(folder, "out.csv")
        for command, count in (("normalize", MESSAGES), ("review", MESSAGES), ("review", 10 * MESSAGES)):
            source.write_text("\n".join(messages[:count]), "utf-8")
            process = subprocess.Popen([sys.executable, "-m", "cdbow", command, "-i", source, "-o", target])
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                raise SystemExit(f"cdbow {command} failed")
            print(f"| `{command}` | {count:,} | {usage.ru_utime + usage.ru_stime:.1f} | {usage.ru_maxrss / 1024:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["found", "growth"])
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--seeds", type=int, nargs="+", default=REPORTED_SEEDS)
    arguments = parser.parse_args()
    if arguments.table == "found":
        print_found(arguments.data, arguments.seeds)
    else:
        print_growth(arguments.data)


if __name__ == "__main__":
    main()
