"""`cdbow normalize`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import click

import cdbow
from cdbow.app.batch import Batch, batch_options, run_batch
from cdbow.app.explain import explain_changes
from cdbow.app.jobs import Result
from cdbow.app.options import normalizer_options


@dataclass(frozen=True)
class _Normalize:
    normalizer: "cdbow.Normalizer"
    as_json: bool
    explain: bool
    columns = ("normalized",)

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        for analysis in self.normalizer.pipe(texts):
            line = explain_changes(analysis) if self.explain else analysis.normalized
            yield Result({"normalized": analysis.normalized}, line, analysis.to_dict() if self.as_json else None)


@click.command()
@batch_options
@click.option("--explain", is_flag=True, help="Show each change, its rivals and their evidence.")
@normalizer_options
def command(batch: Batch, explain: bool, settings: dict[str, Any]) -> None:
    """Turn messages into standard English.

    Messages come from TEXT, else from --input, else from standard input, one a line. A table comes out with all its
    rows and columns, and a `normalized` column added. So do the exports of WhatsApp, Telegram, Messenger, Reddit, X and
    SMS Backup & Restore.

    \b
    cdbow normalize "c u 2moro"
    cdbow normalize -i inbox.csv -o clean.xlsx
    cdbow normalize -i "WhatsApp Chat with Joy.zip" -o chat.csv
    """
    job = _Normalize(cdbow.Normalizer(**settings), batch.as_json, explain and not batch.as_json)
    run_batch(batch, job, as_report=job.explain)
