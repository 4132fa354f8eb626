import base64
import http.client
import io
import json
import time
import zipfile

import openpyxl
import pytest

RAW = {"Content-Type": "application/octet-stream"}


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("scratch")


@pytest.fixture(scope="module")
def own_server(start_server, scratch, tmp_path_factory):
    review = tmp_path_factory.mktemp("review") / "review.csv"
    review.write_text("typed,reading,decision\nthx,thanks,keep\ngr8,great,keep\n")
    with start_server("--review", review, TMPDIR=str(scratch)) as server:
        yield server


def body(content, **order):
    return json.dumps(order).encode() + b"\n" + content


def events(server, task, content, **order):
    reply = server.post(f"/v1/files/{task}", data=body(content, **order), headers=RAW)
    assert reply.status_code == 200, reply.text
    return [json.loads(line) for line in reply.iter_lines() if line]


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_review_reports_progress_rows_and_bad_rows_and_leaves_nothing(own_server, scratch):
    lines = b'{"id": "a", "text": "pls call, thx"}\n{broken secret\n{"text": "i love it"}\n'
    found = events(own_server, "review", lines, name="posts.jsonl")
    assert {"columns": ["id", "text"]} in found and {"stage": "messages", "done": 0, "total": 2} in found
    result = found[-1]["result"]
    rows = [(row["typed"], row["kind"], row["decision"]) for row in result["rows"]]
    assert rows == [("pls", "change", ""), ("thx", "decided", "keep"), ("gr8", "decided", "keep")]
    assert result["messages"] == result["sentiment"]["messages"] == 2
    assert result["notes"][0].startswith("posts.jsonl, line 2: ")
    wait_until(lambda: not list(scratch.glob("cdbow-*")))
    assert "posts" not in own_server.log.read_text()


def test_an_export_is_cleaned_with_the_clients_decisions_over_the_servers(own_server):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("_chat.txt", "[25/03/2024, 14:30:00] Ann: thx, gr8\n[25/03/2024, 14:31:00] Bo: pls call\n")
    review = [{"typed": "gr8", "reading": "great", "decision": "superb"}]
    found = events(own_server, "clean", packed.getvalue(), name="chats/Ann.zip", review=review, format="xlsx")
    assert found[-1]["result"]["name"] == "chats_Ann-clean.xlsx"
    book = openpyxl.load_workbook(io.BytesIO(b"".join(base64.b64decode(event.get("data", "")) for event in found)))
    assert [row[-1] for row in book.active.values] == ["normalized", "thx, superb", "please call"]


def test_a_file_that_cannot_be_read_is_named(own_server):
    assert events(own_server, "review", b"%PDF-1.7", name="a.csv") == [{"error": "a.csv is a PDF, not text"}]


def test_work_stops_and_the_file_goes_when_the_client_hangs_up(own_server, scratch):
    import psutil

    connection = http.client.HTTPConnection("127.0.0.1", own_server.port, timeout=120)
    connection.request("POST", "/v1/files/review", body(b"pls call me l8r\n" * 2_000_000, name="a.txt"), RAW)
    reply = connection.getresponse()
    assert "columns" in json.loads(reply.readline())
    (worker,) = psutil.Process(own_server.process.pid).children()
    assert list(scratch.glob("cdbow-*/a.txt")) and own_server.post("/v1/normalize", {"text": "pls"}).ok
    reply.close()
    connection.close()
    wait_until(lambda: not worker.is_running() and not list(scratch.glob("cdbow-*")))


@pytest.mark.parametrize(
    ("data", "headers", "status", "cause"),
    [
        (body(b"hi", name="a.txt"), {"Content-Type": "text/plain"}, 415, "application/octet-stream"),
        (b"id,text\n1,hi\n", RAW, 422, "a line of JSON"),
        (b"", RAW, 422, "a line of JSON"),
        (body(b"hi", name="a.txt", format="exe"), RAW, 422, "format: "),
        (b" " * 2_000_001, RAW, 413, "first line"),
    ],
    ids=range(5),
)
def test_refusals(own_server, data, headers, status, cause):
    reply = own_server.post("/v1/files/clean", data=data, headers=headers)
    assert reply.status_code == status and cause in reply.json()["detail"]


def test_a_file_over_the_limit_is_refused_by_its_declared_length(own_server):
    connection = http.client.HTTPConnection("127.0.0.1", own_server.port, timeout=120)
    connection.request("POST", "/v1/files/review", headers=RAW | {"Content-Length": "200000000"})
    reply = connection.getresponse()
    assert reply.status == 413 and b"100,000,000 bytes" in reply.read()


def test_the_key_is_needed(keyed_server):
    assert keyed_server.post("/v1/files/review", data=body(b"hi", name="a.txt"), headers=RAW).status_code == 401
