import os
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from cdbow.app.cli import cli
from cdbow.app.overwrites import guard_inputs
from cdbow.errors import OptionError


@pytest.fixture(autouse=True)
def two_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("mine.txt", "other.txt"):
        Path(name).write_text("precious\n")


@pytest.mark.parametrize(
    ("line", "label"),
    [
        ("normalize -i mine.txt -o ./mine.txt", "--input"),
        ("normalize hi --corpus mine.txt -o mine.txt", "--corpus"),
        ("bags hi --mappings mine.txt -o mine.txt", "--mappings"),
        ("normalize hi --model mine.txt -o mine.txt", "--model"),
        ("segment hi --mode tree --lm mine.txt -o mine.txt", "--lm"),
        ("sentiment hi --weights mine.txt -o mine.txt", "--weights"),
        ("sentiment hi --plot new.svg -o new.svg", "--(plot|output)"),
        ("faq mine.txt hi -o mine.txt", "FAQ_FILE"),
        ("faq other.txt --corpus mine.txt --save mine.txt", "--corpus"),
        ("train other.txt mine.txt -o mine.txt", "FILES"),
        ("lm score hi --lm mine.txt -o mine.txt", "--lm"),
        ("lm build other.txt --mix mine.txt --weights 1,1 -o mine.txt", "--mix"),
    ],
)
def test_no_input_is_replaced(line, label):
    with pytest.raises(OptionError, match=rf"\({label}\), and would be replaced"):
        CliRunner().invoke(cli, line.split(), catch_exceptions=False)
    assert sorted(os.listdir()) == ["mine.txt", "other.txt"] and Path("mine.txt").read_text() == "precious\n"


@guard_inputs
@click.command()
@click.option("--read", type=click.Path())
@click.option("--write", type=click.Path(writable=True))
def copy(read, write):
    click.echo("ran")


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_is_the_file(link):
    link("mine.txt", "link.txt")
    assert isinstance(CliRunner().invoke(copy, "--read mine.txt --write link.txt").exception, OptionError)


def test_a_file_within_a_folder_that_is_read_is_an_input():
    assert isinstance(CliRunner().invoke(copy, "--read . --write mine.txt").exception, OptionError)


@pytest.mark.parametrize(
    ("read", "write"), [("mine.txt", "other.txt"), (".", "new.txt"), ("-", "-"), (os.devnull, os.devnull)]
)
def test_what_replaces_no_input_runs(read, write):
    assert CliRunner().invoke(copy, ["--read", read, "--write", write]).stdout == "ran\n"
