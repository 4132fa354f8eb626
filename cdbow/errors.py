"""Every fault that cdbow raises, and the check that every message passes first."""

MAX_MESSAGE_LENGTH = 100_000


class CdbowError(Exception):
    """The base of every fault that cdbow raises."""


class InputTypeError(CdbowError, TypeError):
    """An argument of the wrong type, such as a message that is not a string."""


class InputError(CdbowError, ValueError):
    """A message, row or file whose content cannot be used."""


class OptionError(CdbowError, ValueError):
    """An option with a value that it does not take."""


class ModelError(CdbowError):
    """A model, language model or index that is missing, damaged or from a newer release."""


class OutputError(CdbowError):
    """A file that could not be written."""


def check_message(text: object) -> str:
    if not isinstance(text, str):
        raise InputTypeError(f"a message must be a string, not {type(text).__name__}")
    if len(text) > MAX_MESSAGE_LENGTH:
        raise InputError(f"a message holds at most {MAX_MESSAGE_LENGTH:,} characters; this one has {len(text):,}")
    return text


def install_hint(extra: str) -> str:
    """How to get an extra. Once cdbow is installed, from a wheel or a clone, its name is enough for pip."""
    return f'run `pip install "cdbow[{extra}]"`'
