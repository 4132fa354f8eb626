import csv
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import pytest

FAQ_ROWS = [
    ("id", "question", "answer"),
    ("parcel", "Where is my parcel?", "Track it at https://example.com/t?a=1&b=2 <now>."),
    ("cancel", "How do I cancel my order?", "Reply with the order's number."),
    ("hours", "What are your opening hours?", '<img src="x" onerror="window.ran = 1"> Nine to five.'),
    ("terms", "What are the terms of the warranty?", "It covers everything. " * 100),
    ("blank", "Do you sell gift cards?", ""),
    ("stop", "Stop", "Send STOP to hear no more from us."),
]
SECRETS = ("CDBOW_API_KEY", "TWILIO_AUTH_TOKEN", "CDBOW_STATE_KEY")


def lacking(reason):
    (pytest.fail if os.environ.get("CDBOW_REQUIRE_ALL") == "1" else pytest.skip)(reason)


@pytest.fixture(scope="session", autouse=True)
def serve_extra():
    for package in ("fastapi", "uvicorn", "twilio", "psutil"):
        if not find_spec(package):
            lacking(f'the service tests need {package}: pip install ".[serve,dev]"')


@dataclass
class Server:
    process: subprocess.Popen
    url: str
    log: Path

    @property
    def port(self):
        return int(self.url.rpartition(":")[2])

    def request(self, method, path, **options):
        import requests

        with requests.Session() as session:
            session.trust_env = False  # no proxy
            return session.request(method, self.url + path, timeout=120, **options)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, json=None, **options):
        return self.request("POST", path, json=json, **options)


@contextmanager
def running(folder, *arguments, program=("-m", "cdbow"), **secrets):
    environment = {name: value for name, value in os.environ.items() if name not in SECRETS} | secrets
    command = [sys.executable, *program, "serve", "--port", "0", *map(str, arguments)]
    log = folder / "log.txt"
    with log.open("wb") as file:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, env=environment)
    try:
        deadline = time.monotonic() + 120
        while not (found := re.search(r"Serving on (\S+) ", log.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        server = Server(process, found[1], log)
        server.get("/healthz").raise_for_status()
        yield server
    finally:
        process.terminate()
        try:
            process.wait(30)
        finally:
            process.kill()


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    """A context manager for a real `cdbow serve` on a free loopback port. Keywords are environment variables."""
    return lambda *arguments, **options: running(tmp_path_factory.mktemp("server"), *arguments, **options)


@pytest.fixture(scope="session")
def faq_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("faq") / "faq.csv"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(FAQ_ROWS)
    return path


@pytest.fixture(scope="session")
def server(start_server, faq_file):
    with start_server("--faq", faq_file) as server:
        yield server


@pytest.fixture(scope="session")
def own_lm(tmp_path_factory):
    import cdbow

    path = tmp_path_factory.mktemp("lm") / "own.cdbow"
    cdbow.LanguageModel.build(["the blorp is here", "the blorp is gone", "where is the blorp"]).save(path)
    return path


@pytest.fixture(scope="session")
def keyed_server(start_server, own_lm):
    """It also has options of its own, and no FAQ."""
    (review := own_lm.with_name("review.csv")).write_text("typed,reading,decision\nzq,,zebra quota\n")
    options = "--keep", "thx", "--keep-pattern", r"gr\d", "--review", review, "--min-confidence", 0.1, "--lm", own_lm
    with start_server(*options, CDBOW_API_KEY="open-sesame") as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (path := os.environ.get("CDBOW_CHROMIUM") or next(found, None)):
        lacking("the browser tests need Chromium: put it on PATH, or name it in CDBOW_CHROMIUM")
    if not find_spec("playwright"):
        lacking('the browser tests need playwright: pip install ".[dev]"')
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    quiet = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[f"--{flag}" for flag in quiet.split()])


@pytest.fixture
def open_page(browser):
    """A script error, or a request to any other host, fails the test."""

    def open_page(server, **device):
        page = stack.enter_context(browser.new_context(**device)).new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(server.url) or faults.append(request.url))
        page.goto(server.url)
        return page

    faults = []
    with ExitStack() as stack:
        yield open_page
    assert not faults
