import json
import subprocess
import sys

import pytest

from cdbow import LanguageModel


def segment(*arguments, input=""):
    command = [sys.executable, "-m", "cdbow", "segment", *map(str, arguments)]
    return subprocess.run(command, input=input, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize(
    ("mode", "text", "line"),
    [
        ("phrases", "ice cream new york", "ice cream | new york"),
        ("words", "#w84u", "wait for you"),
        ("tree", "ice cream new york", "[[ice cream] [new york]]"),
        ("bracket", "real estate agent", "left"),
    ],
)
def test_modes_answer_line_for_line(mode, text, line):
    result = segment("--mode", mode, input=f"{text}\n\n{text}\n")
    assert (result.returncode, result.stdout) == (0, f"{line}\n\n{line}\n")


def test_json_holds_lists():
    assert json.loads(segment("--json", "ice cream new york").stdout)["phrases"] == ["ice cream", "new york"]


def test_a_table_keeps_its_bad_rows_under_the_users_model_and_two_jobs(tmp_path):
    table, lm = tmp_path / "queries.csv", tmp_path / "own.cdbow"
    table.write_text("id,text\n1,real estate agent\n2,two words\n")
    LanguageModel.build(["estate agent", "real news"] * 3).save(lm)
    result = segment("--mode", "bracket", "--lm", lm, "--jobs", 2, "-i", table)
    assert result.stdout == "id,text,bracket\n1,real estate agent,right\n2,two words,\n"
    assert result.returncode == 1
    assert "three words, not 2" in result.stderr


def test_an_option_of_another_mode_is_refused():
    result = segment("--threshold", 1, "new york")
    assert result.returncode == 2
    assert "--threshold does not go with --mode phrases" in result.stderr
