"""Files of noisy messages with their standard forms, for training and evaluation."""

from pathlib import PurePath

from cdbow.errors import InputError, check_message
from cdbow.io.decoding import FilePath, read_lines
from cdbow.io.rows import as_text
from cdbow.io.tables import ReadOptions, read_columns
from cdbow.training.pairs import Message, align, read_norm

_COLUMNS = {
    "raw": ("raw", "noisy", "typed", "original", "source", "input", "text", "message", "sms", "tweet", "query"),
    "clean": ("clean", "normalized", "normalised", "standard", "corrected", "meant", "target", "gold", "output"),
}


def read_pairs(path: FilePath, encoding: str | None = None) -> list[Message]:
    """From a `.norm` file, or from a table of raw and clean sentences, which are aligned."""
    if PurePath(path).name.lower().removesuffix(".gz").endswith(".norm"):
        return read_norm(read_lines(path, encoding), str(path))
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
