import csv
import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from cdbow.answering import DEFAULT_THRESHOLD
from cdbow.app.commands.faq import command
from cdbow.app.faq_report import report_faq
from cdbow.errors import InputError
from cdbow.io.faq_files import read_labelled
from cdbow.training.faq_evaluation import Tradeoff, score_rankings

ASKED, ANSWER = "hw do i rst my paswrd", "Tap Forgot.\nThen wait."


@pytest.fixture
def small(write):
    return write("faq.md", f"## How do I reset my password?\n{ANSWER}\n## When are you open?\nAlways.\n")


def run(*arguments):
    result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_prints_the_answer_or_says_there_is_none(small):
    assert run(small, ASKED) == ANSWER + "\n"
    assert run(small, "nice weather") == "No answer.\n"
    assert run(small, "--threshold", 1, ASKED) == "No answer. Did you mean:\n  - How do I reset my password?\n"


def test_help_states_the_default_threshold():
    assert f"[default: {DEFAULT_THRESHOLD}]" in " ".join(run("--help").split())


def test_text_stays_line_for_line(small, write):
    assert run(small, "-i", write("in.txt", f"{ASKED}\n\nnice weather\n")) == "Tap Forgot. Then wait.\n\nNo answer.\n"


def test_a_table_gains_columns(small, write, tmp_path):
    run(small, "-i", write("in.csv", f"from,text\nann,{ASKED}\nbo,nice weather\n"), "-o", tmp_path / "out.csv")
    with open(tmp_path / "out.csv", newline="") as file:
        rows = [(row["from"], row["faq_id"], row["answer"]) for row in csv.DictReader(file)]
    assert rows == [("ann", "1", ANSWER), ("bo", "", "")]


def test_json_and_explain(small):
    record = json.loads(run(small, "--json", "--explain", "--top", 1, ASKED))
    assert record["ranked"] == [record["match"]]
    assert record["words"][-1]["matched"] == "password"
    assert "paswrd -> password  1.00  password" in run(small, "--explain", ASKED)


def test_save_then_ask(write, tmp_path):
    source = write("faq.csv", "question,answer\nWhen are you open?,Всегда\n", "cp1251")
    assert run(source, "--encoding", "cp1251", "--save", tmp_path / "index") == ""
    assert run(tmp_path / "index", "wen r u open") == "Всегда\n"


@pytest.mark.parametrize("flag", ["-o", "--save"])
def test_the_faq_is_never_replaced(small, flag):
    before = small.read_bytes()
    done = subprocess.run([sys.executable, "-m", "cdbow", "faq", small, ASKED, flag, small], capture_output=True)
    assert done.returncode == 2 and b"would be replaced" in done.stderr
    assert small.read_bytes() == before


def test_a_terminal_gets_a_prompt(small):
    keyboard, terminal = pytest.importorskip("pty").openpty()
    os.write(keyboard, b"wen r u open\n\nquit\n")
    printed = subprocess.check_output([sys.executable, "-m", "cdbow", "faq", small], stdin=terminal, timeout=120)
    os.close(keyboard)
    os.close(terminal)
    assert printed == b"> Always.\n> > "


def test_scores_by_threshold():
    rankings = [[("a", 0.9)], [("a", 0.3)], [("b", 0.6), ("a", 0.2)], [], [("a", 0.4)], [("a", 0.7)]]
    scores = score_rankings(rankings, [{"a"}] * 4 + [set()] * 2, 0.55)
    assert (scores.on_topic, scores.off_topic, scores.top1, scores.top5, scores.mrr) == (4, 2, 50, 75, 62.5)
    assert scores.current == Tradeoff(0.55, answered=25, wrong=25, declined=50, precision=33.33)
    assert scores.tradeoffs[0] == Tradeoff(0.1, answered=50, wrong=25, declined=0, precision=40)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tsv", "message\ta,b\nhi\t\n"),
        ("a.csv", "Id,Query\na;b,message\n,hi\n"),
        ("a.jsonl", '{"text": "message", "ids": ["a", "b"]}\n{"text": "hi", "ids": null}\n'),
    ],
)
def test_labelled_files(write, name, text):
    assert read_labelled(write(name, text), {"a", "b"}) == [("message", {"a", "b"}), ("hi", set())]


def test_labels_of_another_faq_are_refused(write):
    with pytest.raises(InputError, match="row 1: the FAQ has no entry with the id 'z'"):
        read_labelled(write("a.tsv", "hello\tz\n"), {"a"})


def test_report(small, write, capsys):
    labelled = write("a.tsv", f"{ASKED}\t1\n")
    report_faq(small, labelled, True, {})
    record = json.loads(capsys.readouterr().out)
    assert (record["top1"], record["answered"], record["declined"]) == (100, 100, None)
    report_faq(small, labelled, False, {"threshold": 0.25})
    assert "0.25 100.0% 0.0% - 100.0% <- in use" in " ".join(capsys.readouterr().out.split())
