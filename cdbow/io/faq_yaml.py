"""An FAQ in YAML. Every value is read as text, so the answer `No` and the id `007` stay as they were typed."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from cdbow.answering.entries import PlacedMapping, Row, read_document
from cdbow.errors import InputError
from cdbow.io.decoding import FilePath, read_lines, warn
from cdbow.io.faq_rasa import is_rasa, project_files, rasa_rows, responses_of

_MAX_REUSED = 1_000_000  # values beyond the file's own, which aliases of aliases would multiply without end


def yaml_rows(path: FilePath, encoding: str | None) -> Iterator[Row]:
    documents = _documents(path, encoding)
    if nlus := list(filter(is_rasa, documents)):
        beside = (document for other in project_files(Path(path)) for document in _documents(other, None))
        responses = responses_of(documents) or responses_of([*documents, *beside])
        if not responses:
            warn(f"{path}: its intents have no answers: add `responses`, or keep Rasa's domain.yml beside it")
        yield from (row for nlu in nlus for row in rasa_rows(nlu, responses))
        return
    for document in documents:
        if isinstance(document, str):
            raise InputError(f"{path}, line 1: expected a list of entries, or questions with their answers")
        yield from read_document(document, str(path))


def _documents(path: FilePath, encoding: str | None) -> list[Any]:
    text, name = "\n".join(read_lines(path, encoding)), str(path)
    try:
        reader = _Reader(name, len(text) + _MAX_REUSED)
        documents = [reader.value(node) for node in yaml.compose_all(text, yaml.SafeLoader)]
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{name}{line}: not valid YAML ({error.problem})") from error
    except yaml.YAMLError as error:
        raise InputError(f"{name}: not valid YAML ({str(error).splitlines()[0]})") from error
    except RecursionError as error:
        raise InputError(f"{name}: YAML that is nested too deeply") from error
    return list(filter(None, documents))


class _Reader:
    def __init__(self, name: str, allowance: int) -> None:
        self._name, self._allowance = name, allowance

    def value(self, node: yaml.Node) -> Any:
        self._allowance -= 1
        if self._allowance < 0:
            raise InputError(f"{self._place(node)}: aliases repeat too much of the file")
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item) for item in node.value]
        mapping, merged = PlacedMapping(), PlacedMapping()
        mapping.place = self._place(node)
        for key, inner in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{self._place(key)}: a key must be text")
            if key.value in mapping:
                raise InputError(f"{self._place(key)}: {key.value[:60]!r} is given twice")
            if key.value == "<<" and isinstance(inner, yaml.MappingNode):
                merged.update(self.value(inner))
            else:
                mapping[key.value] = self.value(inner)
        mapping.update(merged | mapping)
        return mapping

    def _place(self, node: yaml.Node) -> str:
        return f"{self._name}, line {node.start_mark.line + 1}"
