"""Rasa's training data: an intent is an entry, its examples are wordings, and its response is the answer."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from cdbow.answering.entries import Row, read_record
from cdbow.faq.words import find_words

# [Berlin](city), [Berlin]{"entity": "city"} and [Berlin][{"entity": "city"}, ...]
_ENTITY = re.compile(r"\[([^\[\]]+)\](?:\([^()]*\)|\{[^{}]*\}|\[\{[^\[\]]*\}\])")
_BULLET = re.compile(r"^\s*- +")


def is_rasa(document: Any) -> bool:
    return any("examples" in item for item in _mappings(document, "nlu"))


def project_files(nlu: Path) -> list[Path]:
    """Where a Rasa project keeps the responses of `data/nlu.yml`, and the rules that choose them."""
    names = ("responses", "domain", "rules", *(["../domain"] if nlu.resolve().parent.name == "data" else []))
    paths = (nlu.parent / f"{name}.{suffix}" for name in names for suffix in ("yml", "yaml"))
    return [path for path in paths if path.is_file()]


def responses_of(documents: Iterable[Any]) -> dict[str, Any]:
    """Each intent's first text: that of the response named after it, or else of the one that a rule gives it."""
    texts: dict[str, Any] = {}
    actions = {}
    for document in documents:
        responses = document.get("responses") if isinstance(document, Mapping) else None
        for name in responses if isinstance(responses, Mapping) else ():
            if variants := [variant["text"] for variant in _mappings(responses, name) if variant.get("text")]:
                texts.setdefault(name, variants[0])
        for rule in _mappings(document, "rules"):
            if len(steps := _mappings(rule, "steps")) > 1:
                actions[str(steps[0].get("intent"))] = str(steps[1].get("action"))
    by_rule = {intent: texts[action] for intent, action in actions.items() if action in texts}
    return by_rule | {name.removeprefix("utter_"): text for name, text in texts.items()}


def rasa_rows(document: Mapping[str, Any], responses: Mapping[str, Any]) -> Iterator[Row]:
    """Synonyms, patterns and lookup tables are no entries, and an example such as `:)` is no question."""
    for item in _mappings(document, "nlu"):
        examples = item.get("examples") or []
        lines = examples.splitlines() if isinstance(examples, str) else examples
        texts = (str(line.get("text") or "" if isinstance(line, Mapping) else line or "") for line in lines)
        wordings = [_ENTITY.sub(r"\1", _BULLET.sub("", text)) for text in texts if find_words(text)]
        if (intent := item.get("intent")) and wordings:
            record = {"id": intent, "question": wordings, "answer": responses.get(str(intent))}
            yield read_record(record | {"triggers": item.get("triggers")}, item.place)


def _mappings(document: Any, key: str) -> list[Any]:
    items = document.get(key) if isinstance(document, Mapping) else None
    return [item for item in items if isinstance(item, Mapping)] if isinstance(items, list) else []
