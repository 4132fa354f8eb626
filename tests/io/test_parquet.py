import gzip
import json
import sys
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest

from cdbow.app.batch import Batch, run_batch
from cdbow.app.jobs import Result
from cdbow.errors import CdbowError, InputError

pyarrow = pytest.importorskip("pyarrow", reason="needs the parquet extra")
parquet = pytest.importorskip("pyarrow.parquet")

TABLE = pyarrow.table(
    {
        "id": pyarrow.array([2**63 + 1, None], pyarrow.uint64()),
        "sent": pyarrow.array([datetime(2024, 3, 25, 14, 30, tzinfo=UTC), None], pyarrow.timestamp("ns", "UTC")),
        "kind": pyarrow.array(["sms", "sms"]).dictionary_encode(),
        "price": [Decimal("1.50"), None],
        "more": [{"on": date(2024, 3, 25), "tags": ["a"]}, None],
        "picture": [b"\xff\xd8", None],
        "body": ["café", None],
    }
).replace_schema_metadata({"owner": "sam"})


class Shout:
    columns = ("loud", "size")

    def __call__(self, texts):
        return [Result({"loud": text.upper(), "size": len(text) or 0.5}, text) for text in texts]


def shout(path, name):
    run_batch(Batch(input=path, output=path.with_name(name)), Shout())
    return path.with_name(name)


@pytest.fixture
def sample(tmp_path):
    parquet.write_table(TABLE, tmp_path / "in.parquet")
    return tmp_path / "in.parquet"


def test_it_is_known_by_its_content(sample, save, messages):
    assert messages(sample) == messages(save("part-0.gz", gzip.compress(sample.read_bytes()))) == ["café", ""]


def test_every_column_keeps_its_type_and_values(sample):
    written = parquet.read_table(shout(sample, "out.parquet"))
    assert written.drop_columns(["loud", "size"]).equals(parquet.read_table(sample))
    assert written.schema.metadata[b"owner"] == b"sam"
    assert written.select(["loud", "size"]).to_pydict() == {"loud": ["CAFÉ", ""], "size": [4.0, 0.5]}


def test_its_types_fit_every_other_format(sample):
    first = json.loads(shout(sample, "out.json").read_text())[0]
    assert (first["sent"], first["price"], first["picture"]) == ("2024-03-25T14:30:00+00:00", "1.50", "/9g=")
    assert '"{""on"": ""2024-03-25"", ""tags"": [""a""]}"' in shout(sample, "out.csv").read_text()
    cells = list(openpyxl.load_workbook(shout(sample, "out.xlsx")).active.values)[1]
    assert cells[:2] == (str(2**63 + 1), "2024-03-25 14:30:00+00:00")


def test_a_type_is_one_that_holds_every_row(save):
    first = {"text": "a\ud83d", "id": 2**60, "mixed": 1, "ok": True, "loud": None, "huge": 2**70}
    lines = [first] * 20_000 + [{"text": "b", "id": 1, "mixed": "x", "late": [1]}]
    with pytest.warns(UserWarning, match="cdbow_loud"):
        written = parquet.read_table(shout(save("in.jsonl", "\n".join(map(json.dumps, lines))), "out.parquet"))
    assert written.take([0, 20_000]).to_pydict() == {
        "text": ["a\\ud83d", "b"],
        "id": [2**60, 1],
        "mixed": ["1", "x"],
        "ok": [True, None],
        "loud": [None, None],
        "huge": [str(2**70), None],
        "late": [None, "[1]"],
        "cdbow_loud": ["A\\ud83d", "B"],
        "size": [2, 1],
    }


@pytest.mark.parametrize(("body", "ids"), [("", []), ("007,a\n\n", ["007"])])
def test_the_cells_of_a_csv_stay_text(save, body, ids):
    written = parquet.read_table(shout(save("in.csv", "id,text\n" + body), "out.parquet"))
    assert (written.column_names, written["id"].to_pylist()) == (["id", "text", "loud", "size"], ids)


def test_damage_is_named(sample, save, messages):
    with pytest.raises(InputError, match="damaged Parquet file"):
        messages(save("cut.parquet", sample.read_bytes()[:-20]))
    with pytest.raises(InputError, match="not a parquet file"):
        messages(save("text.parquet", "id,text\n"))


def test_expansion_is_bounded(tmp_path, messages):
    parquet.write_table(pyarrow.table({"text": ["a" * 40_000_000]}), tmp_path / "in.parquet", compression="zstd")
    with pytest.raises(InputError, match="expands more than"):
        messages(tmp_path / "in.parquet")


def test_without_pyarrow_the_extra_is_named(sample, save, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    for path, name in ((sample, "out.csv"), (save("in.txt", "hi"), "out.parquet")):
        with pytest.raises(CdbowError, match=r"cdbow\[parquet\]"):
            shout(path, name)
        assert not path.with_name(name).exists()
