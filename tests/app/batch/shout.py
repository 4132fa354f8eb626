"""The real command line, with a job that needs no model in the place of `cdbow normalize`."""

import os
import sys

import click

from cdbow.app.batch import batch_options, run_batch
from cdbow.app.cli import main
from cdbow.app.jobs import Result
from cdbow.errors import InputError


class Shout:
    columns = ("loud",)

    def __call__(self, texts):
        for text in texts:
            if text == "refuse":
                raise InputError("refused")
            if text == "die":
                os._exit(9)
            yield Result({"loud": text.upper()}, text.upper(), detail=os.getpid())


@click.command()
@batch_options
@click.option("--summary", is_flag=True)
def command(batch, summary):
    seen = []
    observe = (lambda row, result: seen.append((row.get("ID"), result.detail != os.getpid()))) if summary else None
    run_batch(batch, Shout(), observe, write=not summary)
    if summary:
        print(seen)


if __name__ == "__main__":
    sys.modules["cdbow.app.commands.normalize"] = sys.modules[__name__]
    sys.argv.insert(1, "normalize")
    main()
