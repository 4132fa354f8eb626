"""`cdbow stream`, which is tested here because the loopback servers are."""

import json
import os
import select
import signal
import subprocess
import sys
from subprocess import PIPE

import pytest

pytest.importorskip("tweepy")
pytest.importorskip("websockets")

TOKEN = "s3cret-token"
STREAM = [sys.executable, "-m", "cdbow", "stream"]


def run_x(server, *arguments, token=TOKEN, command=STREAM):
    environment = os.environ | {"X_BEARER_TOKEN": token}
    arguments = [*command, "x", "--endpoint", server.url, *arguments]
    return subprocess.run(arguments, env=environment, capture_output=True, text=True, timeout=120)


def posts(count, text="pls call"):
    return [{"data": {"id": str(number), "text": text, "created_at": "2026-01-01"}} for number in range(count)]


def test_x_stops_at_a_default_cap(x_server):
    done = run_x(x_server(posts(150)))
    lines = done.stdout.splitlines()
    assert (done.returncode, len(lines)) == (0, 100) and "--limit" in done.stderr
    assert json.loads(lines[0]) == {"id": "0", "time": "2026-01-01", "text": "pls call", "normalized": "please call"}


@pytest.mark.parametrize(("scorer", "label"), [("contextual", "neutral"), ("lexicon", "negative")])
def test_the_scorer_can_be_chosen(x_server, tmp_path, scorer, label):
    output = tmp_path / "posts.jsonl"
    run_x(x_server(posts(1, "the meter no is 88")), "--limit", "1", "--sentiment", "--scorer", scorer, "-o", output)
    assert json.loads(output.read_text())["sentiment"]["label"] == label


def test_sentiment_is_added_and_a_file_is_appended_to(x_server, tmp_path):
    output = tmp_path / "posts.jsonl"
    output.write_text("earlier\n")
    run_x(x_server(posts(1, "i love it")), "--limit", "1", "--sentiment", "-o", output)
    earlier, line = output.read_text().splitlines()
    assert (earlier, json.loads(line)["sentiment"]["label"]) == ("earlier", "positive")


def test_a_refused_token_is_one_line_without_the_token(x_server):
    done = run_x(x_server((401, {"title": "Unauthorized", "detail": TOKEN})))
    assert (done.returncode, done.stderr) == (
        1,
        "Error: X answered 401 (Unauthorized; [token]): check the bearer token\n",
    )


def test_a_missing_token_names_the_variable(x_server):
    done = run_x(x_server(), token="")
    assert done.returncode == 2 and "X_BEARER_TOKEN" in done.stderr


def test_a_missing_extra_says_how_to_install_it(x_server):
    without_tweepy = "import sys; sys.modules['tweepy'] = None; from cdbow.app.cli import main; main()"
    done = run_x(x_server(), command=[sys.executable, "-c", without_tweepy, "stream"])
    assert done.returncode == 1 and 'pip install "cdbow[stream]"' in done.stderr


def test_a_post_is_flushed_at_once_and_a_stopped_run_resumes(jetstream_server, tmp_path):
    def event(number):
        commit = {"operation": "create", "collection": "app.bsky.feed.post", "rkey": number, "record": {"text": "pls"}}
        return {"did": "did:plc:a", "cursor": number, "commit": commit}

    url, requests = jetstream_server([event(1), "stall"], [event(1), event(2)])
    command = [*STREAM, "bluesky", "--endpoint", url, "--cursor", tmp_path / "cursor"]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE) as process:
        try:
            assert select.select([process.stdout], [], [], 60)[0]
            assert json.loads(process.stdout.readline())["id"].endswith("/1")
        finally:
            process.send_signal(signal.SIGTERM)
        assert (process.wait(60), process.stderr.read()) == (143, b"")
    done = subprocess.run([*command, "--limit", "1"], capture_output=True, timeout=60)
    assert json.loads(done.stdout)["id"].endswith("/2") and requests[1]["cursor"] == "1"
