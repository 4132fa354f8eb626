import csv
import json
import sys
from dataclasses import asdict
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from cdbow import CdbowError, normalize, score_sentiment
from cdbow.app.cli import cli

TABLE = (
    "id,date,text\n1,2024-03-01,i luv u\n2,2024-03-09,terible 😡\n3,2024-03-09,call me\n4,2024-03-10,terrible\n5,,\n"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text(TABLE, "utf-8")


def run(*arguments):
    result = CliRunner().invoke(cli, ["sentiment", *arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def drawn_texts(path):
    return {element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")}


def test_a_line_gives_label_score_and_normalized_text():
    assert (
        run("i dnt lyk it") == f"negative\t{score_sentiment('i dnt lyk it').score:.2f}\t{normalize('i dnt lyk it')}\n"
    )


def test_a_table_gains_three_columns_with_any_number_of_jobs():
    output = run("-i", "in.csv")
    rows = list(csv.DictReader(output.splitlines()))
    assert list(rows[0]) == ["id", "date", "text", "normalized", "label", "score"]
    assert [float(row["score"]) for row in rows] == [score_sentiment(row["text"]).score for row in rows]
    assert run("-i", "in.csv", "--jobs", "2") == output


def test_json_is_the_result_of_the_library():
    expected = {"text": "so gooood", "normalized": normalize("so gooood"), **asdict(score_sentiment("so gooood"))}
    assert json.loads(run("--json", "so gooood")) == json.loads(json.dumps(expected))


@pytest.mark.parametrize(("arguments", "label"), [([], "neutral"), (["--scorer", "lexicon"], "negative")])
def test_the_scorer_can_be_chosen(arguments, label):
    assert run("the meter no is 88", *arguments).startswith(label)


def test_explain_shows_each_share():
    assert f"  {score_sentiment('terible').score:+.2f}  terible (terrible)\n" in run("--explain", "terible")


def test_summary():
    summary = json.loads(run("-i", "in.csv", "--summary", "--json"))
    assert [label["share"] for label in summary["labels"].values()] == [0.5, 0.25, 0.25]
    assert [(word["word"], word["messages"]) for word in summary["words"]["negative"]] == [("terrible", 2), ("😡", 1)]
    assert "negative         2   50.0%" in run("-i", "in.csv", "--summary", "-o", "out.csv")
    assert Path("out.csv").read_text("utf-8") == run("-i", "in.csv")


def test_no_messages():
    assert run("--summary", "--plot", "chart.svg") == "no messages\n"
    assert "Messages: 0" in drawn_texts("chart.svg")


def test_the_chart_runs_over_time_only_where_there_are_times():
    run("-i", "in.csv", "--plot", "chart.svg")
    assert {"50%", "terrible", "(pouting face)", "Messages by day"} <= drawn_texts("chart.svg")
    run("terrible", "--plot", "chart.svg")
    assert not any(text.startswith("Messages by") for text in drawn_texts("chart.svg"))


@pytest.mark.parametrize(("name", "magic"), [("chart.PNG", b"\x89PNG"), ("chart.pdf", b"%PDF")])
def test_chart_formats(name, magic):
    run("good", "--plot", name)
    assert Path(name).read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--plot", "chart.png", "--time-format", "%d%d"], "not a time format"),
        (["--plot", "chart.gif"], "name a .png"),
        (["--plot", "missing/chart.png"], "cannot write"),
        (["--plot", "x.svg", "-o", "x.svg"], "would be replaced"),
        (["--weights", "in.csv", "-o", "in.csv"], "would be replaced"),
        (["--plot", "chart.png", "--column", "nope"], "no column"),
    ],
)
def test_a_refused_run_writes_nothing(arguments, cause):
    with pytest.raises(CdbowError, match=cause):
        run("-i", "in.csv", *arguments)
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.delitem(sys.modules, "cdbow.app.sentiment.chart", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(CdbowError, match=r"cdbow\[plot\]"):
        run("good", "--plot", "chart.png")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("w.tsv", "call me\t-2.5\nword\t1\n"),
        ("w.txt", "call me,-2.5\n"),
        ("w.csv", "\ufeffWeight;Word\n\n-2,5;Call me\n"),
        ("w.json", '{"call me": -2.5}'),
        ("w.json", '[{"word": "call me", "weight": -2.5}]'),
    ],
)
def test_files_of_weights(name, content):
    Path(name).write_text(content, "utf-8")
    expected = score_sentiment("call me", weights={"call me": -2.5}).score
    assert json.loads(run("call me", "--weights", name, "--json"))["score"] == expected < 0


@pytest.mark.parametrize(("row", "cause"), [("b,high", "must be a number"), ("b,9", "from -4 to 4"), (",1", "no word")])
def test_a_bad_weight_is_refused_with_its_row(row, cause):
    Path("w.csv").write_text(f"word,weight\na,1\n{row}\n")
    with pytest.raises(CdbowError, match=f"w.csv, row 3: .*{cause}"):
        run("good", "--weights", "w.csv")
