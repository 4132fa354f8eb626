"""Each way in which a message may arrive, as a function from the plain message."""

import html
import json
import re


def each_word(dress):
    return lambda text: re.sub(r"[\w']+", lambda word: dress(word[0]), text)


def apostrophe(mark):
    return lambda text: text.replace("'", mark)


def curly(text):
    return text.replace("'", "’")


def misread(text, encoding="cp1252"):
    return "".join(bytes([byte]).decode(encoding, "ignore") or chr(byte) for byte in text.encode())


def numeric(text, form):
    """In UTF-16 code units, as JavaScript counts."""
    data = text.encode("utf-16-be")
    units = (int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2))
    return "".join(form.format(unit) if unit > 127 or chr(unit) in "'&" else chr(unit) for unit in units)


def alphabet(capital_a, small_a):
    table = {ord("A") + at: capital_a + at for at in range(26)} | {ord("a") + at: small_a + at for at in range(26)}
    return lambda text: text.translate(table)


WRAPPINGS = {
    "entities": html.escape,
    "entities twice": lambda text: html.escape(html.escape(text)),
    "named entities": lambda text: html.escape(text).replace("&#x27;", "&rsquo;").replace(" ", "&nbsp;"),
    "decimal entities": lambda text: numeric(text, "&#{};"),
    "hexadecimal entities": lambda text: numeric(curly(text), "&#x{:X};"),
    "windows-1252": lambda text: misread(curly(text)),
    "latin-1": lambda text: misread(curly(text), "latin-1"),
    "mojibake twice": lambda text: misread(misread(curly(text))),
    "mojibake in entities": lambda text: numeric(misread(curly(text)), "&#{};"),
    "json": lambda text: json.dumps(curly(text))[1:-1],
    "json twice": lambda text: json.dumps(json.dumps(curly(text))[1:-1])[1:-1],
    "python": lambda text: curly(text).encode("unicode_escape").decode(),
    "python bytes": lambda text: repr(curly(text).encode()),
    **{f"apostrophe {mark}": apostrophe(mark) for mark in ("´", "`", "‘", "ʼ", "′", "＇", "''", "\\'", "?", "\ufffd")},
    "apostrophe as a space": apostrophe(" "),
    **{f"emphasis {mark}": lambda text, mark=mark: mark + text + mark[::-1] for mark in ("*", "__", "~", "||", "**_")},
    "emphasis of each word": each_word("_{}_".format),
    "html": lambda text: "<b>" + text.replace("\n", "<br />") + "</b>",
    "bbcode": "[b]{}[/b]".format,
    "shortcodes": lambda text: text.replace("😡", ":rage:").replace("👍", ":+1:"),
    "full width": alphabet(0xFF21, 0xFF41),
    "bold": alphabet(0x1D400, 0x1D41A),
    "monospace": alphabet(0x1D670, 0x1D68A),
    "colours": each_word("\x1b[1;31m{}\x1b[0m".format),
    "escaped colours": r"\033[32m{}\e[m".format,
}
