"""`cdbow faq`."""

import contextlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cdbow
from cdbow.app.batch import Batch, batch_options, run_batch
from cdbow.app.jobs import Result
from cdbow.app.options import EXISTING_FILE, normalizer_options
from cdbow.errors import InputError
from cdbow.io.tables import ReadOptions
from cdbow.model.format import is_part

if TYPE_CHECKING:
    from cdbow.answering import FAQ, Reply


@dataclass(frozen=True)
class _Answer:
    faq: "FAQ"
    top: int
    as_json: bool
    explain: bool
    one_line: bool  # so that the output of a text file stays line for line
    columns = ("faq_id", "faq_question", "answer", "score", "did_you_mean")

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        for text, reply in zip(texts, self.faq.pipe(texts, self.top), strict=True):
            match, suggestions = reply.match, reply.suggestions
            found = (match.id, match.question, match.answer) if match else (None, None, None)
            score = reply.ranked[0].score if reply.ranked else None
            values = (*found, score, " | ".join(near.question for near in suggestions) or None)
            record = self._record(text, reply) if self.as_json else None
            yield Result(dict(zip(self.columns, values, strict=True)), self._line(text, reply), record)

    def _record(self, text: str, reply: "Reply") -> dict[str, Any]:
        record = asdict(reply)
        return record | ({"words": [word._asdict() for word in self.faq.explain(text)]} if self.explain else {})

    def _line(self, text: str, reply: "Reply") -> str:
        if not text.strip() and self.one_line:
            return ""
        if reply.match:
            line = reply.match.answer or reply.match.question
        elif reply.suggestions:
            questions = [near.question for near in reply.suggestions]
            line = "No answer. Did you mean:" + (" " + " | ".join(questions) if self.one_line else _listed(questions))
        else:
            line = "No answer."
        if self.explain and not self.as_json:
            return "\n".join([line, "", *self._explanation(text, reply), ""])
        return " ".join(line.split()) if self.one_line else line

    def _explanation(self, text: str, reply: "Reply") -> Iterator[str]:
        yield f"Read as: {reply.normalized}"
        yield f"Entries (a match needs {self.faq.threshold:g}):"
        yield from (f"  {near.score:.2f}  {near.question}  [{near.id}]" for near in reply.ranked)
        if reply.match and reply.match.trigger:
            yield f"Triggered by: {reply.match.trigger}"
        yield "Words, against the first entry:"
        explained = self.faq.explain(text)
        words = [word for word in explained if word.typed]
        sources = [word.typed + f" -> {word.reading}" * (word.typed.lower() != word.reading) for word in words]
        width = max(map(len, sources), default=0)
        for source, word in zip(sources, words, strict=True):
            target = f"{word.similarity:.2f}  {word.matched}" if word.matched else "no match"
            yield f"  {source:{width}}  {target}{' (in the answer)' * word.in_answer}"
        for word in explained:
            if word.caused_refusal:
                yield f"Refused for: {word.reading or f'{word.matched}, which the message lacks'}"


def _listed(questions: list[str]) -> str:
    return "".join(f"\n  - {question}" for question in questions)


@click.command()
@click.argument("faq_file", type=EXISTING_FILE)
@batch_options
@click.option("--threshold", type=click.FloatRange(0, 1), help="The least score of a match.  [default: 0.6]")
@click.option("--top", type=click.IntRange(min=1), default=5, show_default=True, help="Entries to rank.")
@click.option(
    "--explain", is_flag=True, help="Show the ranked entries, which word matched which, and any refusal's cause."
)
@click.option("--gaps", is_flag=True, help="Group the unanswered messages by meaning, to show what the FAQ lacks.")
@click.option("--save", type=click.Path(dir_okay=False, path_type=Path), help="Write the FAQ and options as an index.")
@normalizer_options
def command(
    faq_file: Path,
    batch: Batch,
    threshold: float | None,
    top: int,
    explain: bool,
    gaps: bool,
    save: Path | None,
    settings: dict[str, Any],
) -> None:
    """Answer messages from an FAQ, or say that it has no answer.

    FAQ_FILE is CSV, TSV, xlsx, JSON, JSON Lines, YAML, Rasa's nlu.yml, Markdown, Q: and A: text, or a saved index.
    Messages come from TEXT, else from --input, else from standard input, which is a prompt on a terminal. Unless
    messages are read from a file or a pipe, --encoding, --delimiter and --sheet describe FAQ_FILE.

    \b
    Examples:
      cdbow faq faq.csv "hw do i rst my paswrd"
      cdbow faq faq.csv -i messages.csv -o answered.csv
      cdbow faq faq.csv --gaps -i unanswered.csv
    """
    if save and save.exists() and save.samefile(faq_file) and not is_part(faq_file):
        raise click.UsageError(f"{save} is the FAQ, and would be replaced: name another file")
    if gaps and (batch.is_interactive or explain):
        raise click.UsageError("--gaps reads a file of messages, such as -i unanswered.csv, and takes no --explain")
    only_saves = save is not None and not gaps and not batch.texts and batch.input is None
    reading = batch.reading if batch.texts or batch.is_interactive or only_saves else ReadOptions()
    if threshold is not None:
        settings["threshold"] = threshold
    faq = cdbow.FAQ.from_file(
        faq_file, encoding=reading.encoding, delimiter=reading.delimiter, sheet=reading.sheet, **settings
    )
    if save:
        faq.save(save)
    if only_saves:
        return
    if gaps:
        from cdbow.app.faq_gaps import report_gaps

        report_gaps(faq, batch)
        return
    prompts = batch.is_interactive and batch.output is None and not batch.as_json
    is_report = explain and not batch.as_json
    job = _Answer(faq, top, batch.as_json, explain, one_line=not (prompts or is_report or len(batch.texts) == 1))
    if prompts:
        _prompt(job)
    else:
        run_batch(batch, job, as_report=is_report)


def _prompt(job: _Answer) -> None:
    with contextlib.suppress(ImportError):
        import readline  # noqa: F401 (importing it gives `input` history and line editing; Windows has none)
    click.echo("Ask a question. Ctrl-D or `quit` ends.", err=True)
    while True:
        try:
            text = input("> ").strip()
        except EOFError:
            click.echo(err=True)
            return
        if text.lower() in ("quit", "exit"):
            return
        try:
            for result in job([text] if text else []):
                click.echo(result.line)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
