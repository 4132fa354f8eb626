"""Starting, staying responsive, logging and stopping."""

import json
import signal
import socket
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from cdbow.app.cli import cli
from cdbow.errors import CdbowError, OptionError

# The real server, with a normalizer that holds its thread while a file exists, and fails on request.
TROUBLED = """
import pathlib, sys, cdbow
from cdbow.app.cli import main

gate, pipe = pathlib.Path(sys.argv.pop(1)), cdbow.Normalizer.pipe

def troubled(self, texts):
    if texts[0].startswith("hold"):
        gate.touch()
        while gate.exists():
            pass
    if texts[-1].startswith("fail"):
        raise KeyError(texts[-1])
    return pipe(self, texts)

cdbow.Normalizer.pipe = troubled
main()
"""
PRIVATE = "fail +15555550123 my secret"


@pytest.fixture(scope="module")
def troubled(start_server, tmp_path_factory):
    gate = tmp_path_factory.mktemp("gate") / "gate"
    with start_server(program=("-c", TROUBLED, gate)) as server:
        server.gate = gate
        yield server


@pytest.fixture
def start(monkeypatch):
    """Run the command here, up to its first fault."""

    def start(*arguments, **environment):
        secrets = {"CDBOW_API_KEY": None, "TWILIO_AUTH_TOKEN": None, "CDBOW_STATE_KEY": None} | environment
        return CliRunner().invoke(
            cli, ["serve", "--port", "0", *map(str, arguments)], env=secrets, catch_exceptions=False
        )

    monkeypatch.setattr("uvicorn.Server.run", lambda *_: None)
    monkeypatch.setattr("uvicorn.Config.configure_logging", lambda _: None)
    return start


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_heavy_work_blocks_neither_health_nor_small_requests(troubled):
    with ThreadPoolExecutor() as pool:
        big = pool.submit(troubled.post, "/v1/normalize", {"texts": ["hold " * 1000] + ["pls"] * 999, "tokens": False})
        try:
            wait_for(troubled.gate.exists)
            assert troubled.get("/healthz").ok
            assert troubled.post("/v1/normalize", {"text": "pls"}).json()["normalized"] == "please"
            assert not big.done()
        finally:
            troubled.gate.unlink(missing_ok=True)
        assert len(big.result().json()["results"]) == 1000


def test_a_fault_is_logged_without_the_message(troubled):
    import requests

    assert troubled.post("/v1/normalize", {"text": PRIVATE}, params={"From": PRIVATE}).status_code == 500
    assert troubled.post("/v1/normalize", {PRIVATE: PRIVATE}).status_code == 422
    with pytest.raises(requests.exceptions.ChunkedEncodingError):  # a reply that broke off must not look whole
        troubled.post("/v1/normalize", {"texts": ["hi"] * 100 + [PRIVATE]})
    log = troubled.log.read_text()
    assert log.count("failed with KeyError") == 2 and "in troubled" in log
    assert "5550123" not in log and "secret" not in log


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("workers", "stop"), [(1, signal.SIGINT), (2, signal.SIGTERM)])
def test_workers_share_the_options_and_stop_quietly(start_server, workers, stop):
    import psutil

    with start_server("--workers", workers, "--keep-pattern", "th[xz]") as server:
        assert server.url.startswith("http://127.0.0.1:")
        for _ in range(8):
            assert server.post("/v1/normalize", {"text": "thx, pls call"}).json()["normalized"] == "thx, please call"
        children = psutil.Process(server.process.pid).children()
        serving = [child for child in children if "--multiprocessing-fork" in child.cmdline()]
        assert len(serving) == (workers if workers > 1 else 0)
        server.process.send_signal(stop)
        server.process.wait(60)
        assert not any(child.is_running() for child in serving)
        assert len(server.log.read_text().splitlines()) == 1


@pytest.mark.parametrize(
    ("address", "key", "warns"),
    [
        ("0.0.0.0", None, True),
        ("::", None, True),
        ("192.0.2.1", None, True),
        ("0.0.0.0", "key", False),
        ("127.0.0.1", None, False),
        ("::1", None, False),
    ],
)
def test_an_open_server_beyond_loopback_is_warned_of(start, monkeypatch, address, key, warns):
    def no_socket(host, port):
        return nullcontext(SimpleNamespace(getsockname=lambda: (host, port)))

    monkeypatch.setattr("cdbow.app.service.server._listen", no_socket)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert start("--host", address, CDBOW_API_KEY=key).exit_code == 0
    assert any("beyond loopback" in str(warning.message) for warning in caught) == warns


def test_a_port_in_use_is_named(start):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(CdbowError, match=r"port \d+: .* in use"):
        start("--port", taken.getsockname()[1])


def test_a_bad_faq_stops_the_start_before_any_worker(start, tmp_path):
    (tmp_path / "faq.csv").write_text("")
    with pytest.raises(CdbowError, match=r"faq\.csv"):
        start("--faq", tmp_path / "faq.csv", "--workers", 2)


@pytest.mark.parametrize("key", ["", " ", "clé"])
def test_an_unusable_key_does_not_open_the_api(start, key):
    with pytest.raises(OptionError, match="CDBOW_API_KEY"):
        start(CDBOW_API_KEY=key)


def test_a_missing_extra_says_how_to_install_it(start, monkeypatch):
    monkeypatch.delitem(sys.modules, "cdbow.app.service.server", raising=False)
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    with pytest.raises(CdbowError, match=r'needs uvicorn: run `pip install "cdbow\[serve\]"`'):
        start()


def test_the_help_line_names_what_it_lacks(start, faq_file):
    with pytest.raises(OptionError, match=r"needs TWILIO_AUTH_TOKEN in the environment$"):
        start("--faq", faq_file, "--public-url", "https://example.com")
    with pytest.raises(OptionError, match="needs --faq and --public-url"):
        start("--fallback", "", TWILIO_AUTH_TOKEN="token")
    with pytest.warns(UserWarning, match="help line is off: it needs --public-url"):
        start("--faq", faq_file, TWILIO_AUTH_TOKEN="token")


@pytest.fixture
def start_line(start, faq_file):
    def start_line(url, *more, key="key"):
        return start("--faq", faq_file, "--public-url", url, *more, TWILIO_AUTH_TOKEN="token", CDBOW_API_KEY=key)

    return start_line


@pytest.mark.parametrize(
    ("given", "signed"),
    [
        ("https://example.com/", "https://example.com/sms/twilio"),
        ("https://me:pw@example.com:8443/hook?a=1#rc=2", "https://example.com:8443/hook"),
    ],
)
def test_the_webhooks_address(start_line, given, signed):
    assert f"sends to {signed}\n" in start_line(given).stderr


@pytest.mark.parametrize("url", ["example.com", "ftp://example.com", "https://", "https://example.com:x", "http://["])
def test_a_partial_address_is_refused(start_line, url):
    with pytest.raises(OptionError, match="--public-url must be a whole address"):
        start_line(url)


def test_a_public_help_line_beside_an_open_api_is_warned_of(start_line):
    with pytest.warns(UserWarning, match="forward only /sms/twilio"):
        start_line("https://example.com", key=None)


def test_the_file_of_misses_is_checked_at_the_start(start_line, faq_file, tmp_path):
    with pytest.raises(OptionError, match=r"--faq.*would be replaced"):
        start_line("https://example.com", "--unanswered", faq_file)
    with pytest.raises(CdbowError, match="cannot write"):
        start_line("https://example.com", "--unanswered", tmp_path / "no" / "misses.csv")


def test_the_state_file_is_checked_at_the_start(start_line, faq_file, tmp_path):
    with pytest.raises(OptionError, match=r"--faq.*would be replaced"):
        start_line("https://example.com", "--state", faq_file)
    with pytest.raises(OptionError, match="would be replaced"):
        start_line("https://example.com", "--state", tmp_path / "one", "--unanswered", tmp_path / "one")
    with pytest.raises(CdbowError, match=r"cannot use the state file .*No such file"):
        start_line("https://example.com", "--state", tmp_path / "no" / "state")


def test_a_temporary_state_is_removed_and_is_no_place_for_opt_outs(start_line, tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: seen.extend(tmp_path.glob("*/*")))
    with pytest.warns(UserWarning, match="a restart forgets who has sent STOP"):
        start_line("https://example.com", "--stop-reply", "Bye.")
    assert len(seen) == 1 and not list(tmp_path.iterdir())


def test_a_stray_character_in_a_long_answer_is_warned_of(start, tmp_path):
    answers = {"curly": "It’s free. " * 8, "short": "It’s free.", "plain": "It's free. " * 30, "greek": "Ναι. " * 30}
    (faq := tmp_path / "faq.json").write_text(json.dumps([[name, f"{name}?", text] for name, text in answers.items()]))
    with pytest.warns(UserWarning) as caught:
        start("--faq", faq, "--public-url", "https://example.com", TWILIO_AUTH_TOKEN="token", CDBOW_API_KEY="key")
    assert [str(warning.message) for warning in caught if "UCS-2" in str(warning.message)] == [
        "the answer of entry 'curly' takes 2 SMS segments in UCS-2 instead of 1, "
        "because of U+2019 RIGHT SINGLE QUOTATION MARK"
    ]
