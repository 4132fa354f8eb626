"""Files of noisy messages with their standard forms, for training and evaluation."""

from pathlib import PurePath

from cdbow.errors import InputError, check_message
from cdbow.io.decoding import FilePath, read_lines
from cdbow.io.rows import as_text
from cdbow.io.tables import ReadOptions, read_columns
from cdbow.training.labels import Labelled, has_labels, labelled, read_labels
from cdbow.training.pairs import Message, align, read_norm

_COLUMNS = {
    "raw": ("raw", "noisy", "typed", "original", "source", "input", "text", "message", "sms", "tweet", "query"),
    "clean": ("clean", "normalized", "normalised", "standard", "corrected", "meant", "target", "gold", "output"),
}


def read_pairs(path: FilePath, encoding: str | None = None) -> list[list[Labelled]]:
    """From a `.norm` file, from text with labels in braces, or from a table of raw and clean sentences."""
    suffix = PurePath(PurePath(path).name.lower().removesuffix(".gz")).suffix
    if suffix == ".norm":
        return list(map(labelled, read_norm(read_lines(path, encoding), str(path))))
    if suffix == ".txt" and any(map(has_labels, lines := list(read_lines(path, encoding)))):
        return read_labels(lines, str(path))
    return list(map(labelled, _read_table(path, encoding)))


def _read_table(path: FilePath, encoding: str | None) -> list[Message]:
    messages = []
    for number, row in read_columns(path, _COLUMNS, list(_COLUMNS), ReadOptions(encoding=encoding, header=None)):
        raw, clean = as_text(row["raw"]), as_text(row["clean"])
        try:
            if not raw or not clean:
                raise InputError("both the raw and the clean sentence are needed")
            messages.append(align(check_message(raw), check_message(clean)))
        except InputError as error:
            raise InputError(f"{path}, row {number}: {error}") from error
    return messages
