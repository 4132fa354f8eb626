"""No command writes over a file that it was given to read. `cli.py` puts every subcommand behind this check.

A parameter names a file if its type is `click.Path` or its metavar is MODEL or FILE. The file is written if the
parameter has one of the names below or is a `click.Path(writable=True)`; any other is read.
"""

import functools
import os
from collections.abc import Iterator
from typing import Any

import click

from cdbow.errors import OptionError

_WRITTEN = frozenset({"output", "plot", "save", "unanswered", "cursor"})
_UPDATES = frozenset({("save", "faq_file")})  # an index may be saved over itself, and `cdbow faq` tells one from an FAQ


def guard_inputs(command: click.Command) -> click.Command:
    """Make a command, and those of a group, refuse such arguments before any work."""
    for subcommand in getattr(command, "commands", {}).values():
        guard_inputs(subcommand)
    callback = command.callback
    if callback is None or hasattr(callback, "guards_inputs"):
        return command

    @functools.wraps(callback)
    def guarded(**arguments: Any) -> Any:
        _refuse_overwrites(list(_files(command, arguments)))
        return callback(**arguments)

    vars(guarded)["guards_inputs"] = True
    command.callback = guarded
    return command


def _files(command: click.Command, arguments: dict[str, Any]) -> Iterator[tuple[click.Parameter, str]]:
    for parameter in command.params:
        if isinstance(parameter.type, click.Path) or parameter.metavar in ("MODEL", "FILE"):
            given = arguments.get(parameter.name or "")
            for path in given if isinstance(given, tuple | list) else [given]:
                if isinstance(path, str | os.PathLike) and os.fspath(path) != "-":
                    yield parameter, os.fspath(path)


def _refuse_overwrites(files: list[tuple[click.Parameter, str]]) -> None:
    for writer, target in files:
        if not _is_written(writer):
            continue
        for other, path in files:
            if other is not writer and (writer.name, other.name) not in _UPDATES and _would_replace(target, path):
                label = max(other.opts, key=len) if isinstance(other, click.Option) else other.human_readable_name
                role = "another output" if _is_written(other) else "an input"
                raise OptionError(f"{target} is {role} ({label}), and would be replaced: name another file")


def _is_written(parameter: click.Parameter) -> bool:
    return parameter.name in _WRITTEN or getattr(parameter.type, "writable", False)


def _would_replace(target: str, path: str) -> bool:
    if not os.path.exists(target):
        return os.path.realpath(target) == os.path.realpath(path)  # two outputs
    if not (os.path.isfile(target) and os.path.exists(path)):  # a device, such as /dev/null, is never replaced
        return False
    is_within = os.path.realpath(target).startswith(os.path.join(os.path.realpath(path), ""))
    return is_within or os.path.samefile(target, path)
