import csv
import io
import json

from click.testing import CliRunner

from cdbow import Normalizer
from cdbow.app.cli import cli

TABLE = "id,Message\n1,thx u\n2,\n"


def run(*arguments, stdin=None):
    result = CliRunner().invoke(cli, arguments, stdin, catch_exceptions=False)
    assert (result.exit_code, result.stderr) == (0, "")
    return result.stdout


def test_lines_come_out_as_the_library_gives_them():
    lines = ["thx u", "", "  pls call @sam "]
    assert run("normalize", stdin="\n".join(lines)).split("\n")[:-1] == list(map(Normalizer().normalize, lines))


def test_a_table_gains_a_column():
    expected = f"id,Message,normalized\n1,thx u,{Normalizer().normalize('thx u')}\n2,,\n"
    assert run("normalize", "--format", "csv", stdin=TABLE) == expected


def test_json_is_the_analysis_after_the_fields_of_the_row():
    analysis = Normalizer().analyze("thx u").to_dict()
    assert json.loads(run("normalize", "--json", "thx u")) == analysis
    first, _ = map(json.loads, run("normalize", "--json", "--format", "csv", stdin=TABLE).splitlines())
    assert first == {"id": "1", "Message": "thx u", **analysis}


def test_the_options_of_the_normalizer_apply(tmp_path):
    (tmp_path / "corpus.txt").write_text("Call the helpline.\n", encoding="utf-16")
    assert run("normalize", "--keep", "pls", "--corpus", str(tmp_path / "corpus.txt"), "pls call") == "pls call\n"


def test_explain_shows_each_change_with_its_evidence():
    normalized, header, first, *_ = run("normalize", "--explain", "pls call").splitlines()
    assert normalized == "please call"
    assert header.split()[:4] == ["change", "confidence", "reading", "score"]
    assert first.split()[:3] == ["pls", "->", "please"] and first.index("please", 15) == header.index("reading")
    assert run("normalize", "--explain", "--format", "csv", stdin="text\nhello\n") == "hello\n  no changes\n\n"


def test_bags_are_ranked_and_cut_at_top():
    pls, call = json.loads(run("bags", "--json", "--top", "2", "pls call"))["bags"]
    assert (call["text"], call["start"], call["end"]) == ("call", 4, 8)
    assert [reading["word"] for reading in pls["candidates"]] == [
        c.word for c in Normalizer().bags(["pls", "call"], 2)[0]
    ]
    assert run("bags", "--top", "1", "pls call").splitlines()[2].split()[:2] == ["pls", "please"]


def test_bags_in_a_table_are_json(tmp_path):
    run("bags", "pls", "-o", str(tmp_path / "bags.csv"))
    (row,) = csv.DictReader(io.StringIO((tmp_path / "bags.csv").read_text()))
    assert json.loads(row["bags"])[0]["candidates"][0]["word"] == "please"
