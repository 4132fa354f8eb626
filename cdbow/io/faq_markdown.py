"""An FAQ in Markdown: a heading is a question, and the text below it is the answer, as it was written."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from markdown_it import MarkdownIt

from cdbow.answering.entries import Row
from cdbow.errors import InputError
from cdbow.io.faq_text import find_questions, row_of, text_rows

_ANCHOR = re.compile(r"\{#([^{}\s]+)\}$")
_QUESTION_LABEL = re.compile(r"(?:(?:Q|Question) ?\d*[:.)]|\d+(?:\.\d+)*[.)])\s+", re.IGNORECASE)
# With no space or a no-break one after its marks, a question would vanish into the answer above it.
_LOOSE_HEADING = re.compile(r"^(#{1,6}(?=\s)|#{2,6}(?=\w))\s?")


class _Heading(NamedTuple):
    level: int
    text: str
    id: str | None
    start: int  # lines, counted from 0
    end: int

    @property
    def asks(self) -> bool:
        return "?" in self.text


def markdown_rows(lines: list[str], name: str) -> Iterator[Row]:
    """Where questions in bold or after `Q:` outnumber the headings, those are only the titles of sections."""
    headings = _headings(lines)
    heading_lines = {heading.start for heading in headings}
    marked = [question for question in find_questions(lines, bold=True) if question.line not in heading_lines]
    sections = [heading for heading in headings if heading.level > 1 or heading is not headings[0]]
    asking = sum(question.labelled or "?" in question.text for question in marked)
    rivals = sum(heading.asks for heading in sections) + len(sections) // 2
    if asking > rivals or (marked and not sections and not any(heading.asks for heading in headings)):
        return text_rows(marked, lines, name)
    if not headings and any(map(str.strip, lines)):
        raise InputError(f"{name}, line 1: no headings: write each question as one, such as '## How do I pay?'")
    return _heading_rows(headings, lines, name)


def _heading_rows(headings: list[_Heading], lines: list[str], name: str) -> Iterator[Row]:
    """A heading over others is a title, unless it asks something and they do not: then they are part of its answer."""
    headings.append(_Heading(0, "", None, len(lines), len(lines)))
    waiting: list[_Heading] = []  # questions with no text below them, which are wordings of the next
    at = 0
    while at < len(headings) - 1:
        heading = headings[at]
        after = next(later for later in range(at + 1, len(headings)) if headings[later].level <= heading.level)
        inner = headings[at + 1 : after]
        if inner and not heading.asks:
            at += 1
            continue
        at = next((later for later in range(at + 1, after) if headings[later].asks), after)
        if any(map(str.strip, body := lines[heading.end : headings[at].start])):
            yield _row([*waiting, heading], body, name)
            waiting = []
        elif at == after and heading.asks:
            waiting.append(heading)
        if waiting and headings[at].level != heading.level:
            yield from (_row([question], [], name) for question in waiting)
            waiting = []


def _headings(lines: list[str]) -> list[_Heading]:
    if lines and lines[0].strip() == "---" and "---" in lines[1:]:  # front matter would read as an underlined heading
        end = lines.index("---", 1) + 1
        lines = [""] * end + lines[end:]
    headings = []
    for token, inline in pairwise(
        MarkdownIt().parse("\n".join(_LOOSE_HEADING.sub(r"\1 ", line).replace("\r", " ") for line in lines))
    ):
        if token.type == "heading_open" and token.map and token.level == 0:
            parts = [part.content or " " * (part.type == "softbreak") for part in inline.children or ()]
            kinds = [part.type for part in inline.children or ()]
            text = "".join(part for part, kind in zip(parts, kinds, strict=True) if kind != "html_inline").strip()
            if label := _QUESTION_LABEL.match(text):
                text = text[label.end() :]
            anchor = _ANCHOR.search(text)
            headings.append(_Heading(int(token.tag[1]), _ANCHOR.sub("", text), anchor and anchor[1], *token.map))
    return headings


def _row(headings: list[_Heading], body: list[str], name: str) -> Row:
    id = next((heading.id for heading in headings if heading.id), None)
    return row_of([heading.text for heading in headings], body, f"{name}, line {headings[0].start + 1}")._replace(id=id)
