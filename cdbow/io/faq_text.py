"""An FAQ as running text, whose questions are marked by `Q:` or by bold type."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cdbow.answering.entries import Row, read_record

_ITEM = r" {0,3}(?:[-*+] +|> ?|\d+[.)] +)?"
_LABEL = r"(?:Q|Ques|Question) ?\d*(?: ?[:)]|\.(?= |\*))"
_LABELLED = re.compile(rf"{_ITEM}(\*\*|__|){_LABEL}(.*)", re.IGNORECASE)
_BOLD = re.compile(rf"{_ITEM}(\*\*|__)(?:\d+[.)] +)?(\S.*?)\1(\??)(.*)")
_ANSWER_LABEL = re.compile(r"\A\s*(?:[-*+>] +)?(\*\*|__|)(?:A|Ans|Answer) ?\d*(?::\1|\1:)\s*", re.IGNORECASE)
_SHORT_ANSWER_LABEL = re.compile(r"\s*(?:A|Ans)\d*[.)] ")
_INLINE_ANSWER = re.compile(r"(?<=[?.]) +(?=(?:\*\*)?(?:A|Answer):)")
_TRIGGERS = re.compile(r"^(\*\*|)Triggers(?::\1|\1:)(.*)\n?", re.IGNORECASE | re.MULTILINE)
_FENCE = re.compile(r" {0,3}(?:```|~~~)")
_SECTION = re.compile(r"#{1,6}\s")
_RULE = re.compile(r"\n\n[-*_=]{3,}\Z")


class Question(NamedTuple):
    line: int  # counted from 0
    text: str
    rest: str  # of its line, where the answer may start
    labelled: bool


def find_questions(lines: list[str], bold: bool) -> list[Question]:
    questions: list[Question] = []
    for number, line in _outside_code(lines):
        if labelled := _LABELLED.fullmatch(line):
            mark, text = labelled.groups()
            text, *answer = _INLINE_ANSWER.split(text.replace(mark, "", 1) if mark else text, maxsplit=1)
            questions.append(Question(number, text.strip(" *_\t"), "".join(answer), True))
        elif bold and (found := _BOLD.fullmatch(line.rstrip(" \\"))):
            text, rest = found[2] + found[3], found[4].lstrip(" :–—-")
            # Bold type also stresses a part of an answer: `**Note:**`, or `**Yes.**` just below its question.
            is_title = not rest and text[-1] not in ":!" and not (number and lines[number - 1].strip())
            if text.endswith("?") or (is_title and (not questions or _is_answered(questions[-1], lines, number))):
                questions.append(Question(number, text, rest, False))
    return questions


def text_rows(questions: list[Question], lines: list[str], name: str) -> Iterator[Row]:
    """An answer runs to the next question or heading. Questions in a row share the answer below the last."""
    sections = {number for number, line in _outside_code(lines) if _SECTION.match(line)}
    waiting: list[Question] = []
    rows = []
    for question, end in zip(questions, [*(later.line for later in questions[1:]), len(lines)], strict=True):
        end = next((number for number in range(question.line + 1, end) if number in sections), end)
        body = [question.rest, *lines[question.line + 1 : end]]
        if question.labelled:  # it may run on, as far as `A:`
            start = next((at for at, line in enumerate(body) if _starts_answer(line, at)), 0)
            question = question._replace(text=" ".join([question.text, *body[:start]]))
            body = [_SHORT_ANSWER_LABEL.sub("", body[start], 1) if start else body[0], *body[start + 1 :]]
        waiting.append(question)
        if any(map(str.strip, body)):
            rows.append(row_of([one.text for one in waiting], body, f"{name}, line {waiting[0].line + 1}"))
            waiting = []
    return iter(rows + [row_of([one.text], [], f"{name}, line {one.line + 1}") for one in waiting])


def row_of(wordings: list[str], body: list[str], place: str) -> Row:
    """`body` holds the lines of the answer, and perhaps a line `Triggers: a | b`."""
    text = "\n".join(line.rstrip() for line in body)
    answer = _RULE.sub("", _ANSWER_LABEL.sub("", _TRIGGERS.sub("", text).strip()))
    triggers = [found[2] for found in _TRIGGERS.finditer(text)]
    return read_record({"question": wordings, "answer": answer, "triggers": triggers}, place)


def _starts_answer(line: str, place: int) -> bool:
    return bool(_ANSWER_LABEL.match(line) or (place <= 2 and _SHORT_ANSWER_LABEL.match(line)))


def _is_answered(question: Question, lines: list[str], end: int) -> bool:
    return bool(question.rest) or any(map(str.strip, lines[question.line + 1 : end]))


def _outside_code(lines: list[str]) -> Iterator[tuple[int, str]]:
    in_code = False
    for number, line in enumerate(lines):
        in_code ^= bool(_FENCE.match(line))
        if not in_code:
            yield number, line
