"""The error for a missing `spark` extra."""

from importlib.util import find_spec

from cdbow.errors import CdbowError, install_hint


class MissingSparkError(CdbowError, ImportError):
    """A package of the `spark` extra is not installed."""


def require_spark(*packages: str) -> None:
    for package in packages:
        if find_spec(package) is None:
            raise MissingSparkError(f"Spark support needs {package}: {install_hint('spark')}")
