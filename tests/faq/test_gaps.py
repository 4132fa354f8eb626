import csv
import json

import numpy as np
import pytest
from click.testing import CliRunner

from cdbow.answering import gaps
from cdbow.app.commands.faq import command
from cdbow.app.service.conversation.understanding import Miss
from cdbow.app.service.unanswered import Unanswered

JOBS = ["r u hiring", "are you hiring any staff", "can i apply 4 a job", "r u hiring"]
ROUTERS = ["how do i reset my router", "hw 2 reset wifi router"]
CHOSEN = "=the thing never showed"


@pytest.fixture
def log(tmp_path):
    misses = [Miss(text, text, "") for text in (*ROUTERS, *JOBS, "need a recipt", "😀", CHOSEN)]
    Unanswered(tmp_path / "log.csv").add([*misses, Miss(CHOSEN, CHOSEN, "", "How do I cancel my order?")])
    return tmp_path / "log.csv"


def run(*arguments, **options):
    result = CliRunner().invoke(command, [*map(str, arguments), "--gaps"], catch_exceptions=False, **options)
    assert result.exit_code == 0, result.output
    return result


def test_the_help_lines_log_is_grouped_by_meaning(sample, log):
    result = run(sample, "-i", log, "--json")
    jobs, routers, wording = map(json.loads, result.stdout.splitlines())
    assert (jobs["count"], sorted(jobs["examples"])) == (4, sorted(set(JOBS)))
    assert (routers["count"], routers["nearest_id"]) == (2, "password-reset")
    assert (wording["kind"], wording["count"], wording["nearest_id"]) == ("wording", 1, "order-cancel")
    assert "now answers them: 1 message" in result.stderr


def test_a_report_and_a_table(sample, log, tmp_path):
    report = run(sample, "-i", log).stdout
    assert "2. 2 messages; nearest entry: How do I reset my password?  [password-reset]\n" in report
    assert report.endswith("the thing never showed  ->  How do I cancel my order?\n")
    run(sample, "-i", log, "-o", tmp_path / "gaps.csv")
    with open(tmp_path / "gaps.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["count"] for row in rows] == ["4", "2", "1"]
    assert not rows[-1]["examples"].startswith("=")


def test_plain_lines_and_an_empty_log(sample, tmp_path):
    assert run(sample, input="r u hiring\x1b[2J\n").stdout.splitlines()[1:] == ["     r u hiring[2J"]
    Unanswered(tmp_path / "log.csv")
    assert run(sample, "-i", tmp_path / "log.csv").stdout == "No unanswered questions.\n"


def test_a_long_log_is_grouped_in_rounds(monkeypatch):
    monkeypatch.setattr(gaps, "_CLUSTERED", 2)
    assert gaps.group(np.eye(3)[[0, 1, 0, 2, 1, 2, 2]]) == [[0, 2], [1, 4], [3, 5, 6]]
