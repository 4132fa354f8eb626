"""Time reading a message beside ftfy's repair of it, and show that hostile input takes time linear in its length."""

import argparse
import gzip
import html
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import ftfy

from cdbow.errors import MAX_MESSAGE_LENGTH
from cdbow.text import read
from cdbow.text.tokenizer import split

# Each is repeated to the length of the longest message.
HOSTILE = [
    *r"\ \\n \xf0 \u12 & &amp; amp; &#1 &a Ã â€ * *a _a_ ~ :a : <b> < [/ ` {{ {% % %a a! a- a. a/ a' a? a* 𝐮 ´".split(),
    *("*a ", "a* ", "don t ", "d ", "d, ", "sry-im ", "sh!t ", "\x1b[", "\x1b[1", "a", " ", "1", "a@", "`a "),
]


def seconds(call: Callable[[str], object], texts: Sequence[str]) -> float:
    """The least of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        for text in texts:
            call(text)
        times.append(time.process_time() - start)
    return min(times)


def round_trip(text: str) -> None:
    message = read(text)
    message.parts([(position, 1, "x") for position in range(0, len(message.tokens), 8)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    with gzip.open(parser.parse_args().data / "raw/tweets.txt.gz", "rt", encoding="utf-8") as file:
        tweets = file.read().split("\n")[:5000]
    wrapped = [html.escape(f'"{tweet}"') for tweet in tweets]
    print("| Microseconds a tweet | As it is | In entities |\n|---|---|---|")
    systems: dict[str, Callable[[str], object]] = {"Tokens alone": split, "`read`": read, "ftfy": ftfy.fix_text}
    for name, call in systems.items():
        plain, escaped = (1e6 * seconds(call, texts) / len(texts) for texts in (tweets, wrapped))
        print(f"| {name} | {plain:.1f} | {escaped:.1f} |")

    rows = []
    for unit in HOSTILE:
        text = unit * (MAX_MESSAGE_LENGTH // len(unit))
        tenth, whole = seconds(round_trip, [text[: len(text) // 10]]), seconds(round_trip, [text])
        rows.append((whole, whole / tenth, unit))
    whole, _, unit = max(rows)
    print(f"\nThe slowest of {len(rows)} hostile messages, {unit!r}, takes {whole:.2f} s.")
    _, growth, unit = max(rows, key=lambda row: row[1])
    print(f"Ten times the length takes at most {growth:.0f} times as long, for {unit!r}.")


if __name__ == "__main__":
    main()
