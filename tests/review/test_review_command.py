import csv
import json
import subprocess
import sys

import openpyxl
import pytest
from click.testing import CliRunner

import cdbow
from cdbow.app.cli import cli
from cdbow.errors import OptionError


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, shop_messages):
    monkeypatch.chdir(tmp_path)
    write("messages.csv", [{"id": number, "text": text} for number, text in enumerate(shop_messages)])


def run(line):
    done = CliRunner().invoke(cli, line.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def read(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write(path, rows):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def decide(path, **decisions):
    write(path, [row | {"decision": decisions.get(row["typed"], "")} for row in read(path)])


def test_from_messages_through_decisions_to_a_clean_table():
    done = run("review -i messages.csv -o review.csv")
    assert "1 proposed name," in done.stderr and not done.stdout
    assert list(read("review.csv")[0]) == ["typed", "reading", "count", "confidence", "example", "decision"]
    untouched = run("normalize -i messages.csv --review review.csv").stdout
    assert untouched == run("normalize -i messages.csv").stdout

    decide("review.csv", cod="yes", zorvia="yes", thx="keep", vchr="gift card")
    run("normalize -i messages.csv -o clean.csv --review review.csv")
    clean = {row["text"]: row["normalized"] for row in read("clean.csv")}
    assert clean["is cod available for this lamp"] == "is cash on delivery available for this lamp"
    assert clean["where is my vchr for the lamp"] == "where is my gift card for the lamp"
    assert clean["pls call me about the lamp"] == "please call me about the lamp"
    assert all(text == normalized for text, normalized in clean.items() if "zorvia" in text or "thx" in text)


def test_a_workbook_goes_there_and_back():
    run("review -i messages.csv -o review.xlsx --explain")
    book = openpyxl.load_workbook("review.xlsx")
    (row,) = [row for row in book.active.iter_rows() if row[0].value == "cod"]
    assert (row[2].value, row[6].value) == (15, "short form")
    row[5].value = "Yes"
    book.save("review.xlsx")
    assert cdbow.Normalizer(review="review.xlsx").normalize("is cod ok") == "is cash on delivery ok"


def test_decisions_are_never_overwritten_and_carry_over():
    run("review -i messages.csv -o review.csv")
    run("review -i messages.csv -o review.csv")
    decide("review.csv", cod="yes", thx="keep")
    with pytest.raises(OptionError, match="holds your decisions"):
        run("review -i messages.csv -o review.csv")
    run("review -i messages.csv -o next.csv --review review.csv")
    rows = [(row["typed"], row["count"], row["decision"]) for row in read("next.csv")]
    assert rows[-2:] == [("cod", "15", "yes"), ("thx", "6", "keep")]
    assert {typed for typed, _, _ in rows[:-2]} == {"vchr", "zorvia", "pls"}


@pytest.mark.parametrize(("output", "cause"), [("messages.csv", "replace"), ("review.txt", "is a table")])
def test_a_bad_output_is_refused(output, cause):
    with pytest.raises(OptionError, match=cause):
        run(f"review -i messages.csv -o {output}")


def test_an_example_cannot_run_as_a_formula():
    write("messages.csv", [{"text": "=cmd() pls call"}])
    assert "'=cmd() pls call" in run("review -i messages.csv").stdout


def test_jobs_and_standard_input_give_the_same_rows(shop_messages):
    command = [sys.executable, "-m", "cdbow", "review", "--json", "--jobs", "2"]
    done = subprocess.run(command, input="\n".join(shop_messages), capture_output=True, text=True, check=True)
    assert done.stdout == run("review -i messages.csv --json").stdout
    assert json.loads(done.stdout.splitlines()[0])["count"] > 1
