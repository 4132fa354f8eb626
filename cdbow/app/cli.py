"""The `cdbow` command. Each subcommand is the `command` of its own module in `cdbow.app.commands`."""

import os
import signal
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from cdbow import __version__
from cdbow.app.overwrites import guard_inputs
from cdbow.errors import CdbowError, OptionError

COMMANDS = ("normalize", "review", "bags", "faq", "sentiment", "stream", "serve", "train", "evaluate", "lm", "segment")


class _LazyGroup(click.Group):
    """Imports only the subcommand that runs, which keeps the first line quick."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return guard_inputs(import_module(f"cdbow.app.commands.{cmd_name}").command)

    def invoke(self, ctx: click.Context) -> Any:
        """Ctrl-C and a closed pipe end quietly, with the status that a shell gives them."""
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            ctx.exit(130)
        except BrokenPipeError:
            ctx.exit(141)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="cdbow")
def cli() -> None:
    """Turn SMS and tweet English into standard English."""


def main() -> None:
    """Exit 0 on success, 1 on a fault in the data, 2 on wrong use."""
    # Our matrices are small: BLAS threads only fight with --jobs and --workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that drafts are removed
    try:
        cli(prog_name="cdbow")
    except (CdbowError, OSError) as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(2 if isinstance(error, OptionError) else 1)
    finally:
        _drop_unwritable_output()


def _drop_unwritable_output() -> None:
    """After a closed pipe or a full disk, Python would try the same write again at exit, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
