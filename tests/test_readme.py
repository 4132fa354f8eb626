"""The examples of the README and the docs. `scripts/check_install` also runs this file against an installed cdbow."""

import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text("utf-8")
COMMANDS = re.findall(r"^\$ (cdbow .*)\n((?:(?!\$ |```).*\n)*)", README, re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "corpora", tmp_path / "corpora")
    monkeypatch.chdir(tmp_path)


def test_the_commands_print_what_the_readme_shows(elsewhere):
    commands = [(command, shown) for command, shown in COMMANDS if " serve " not in command]
    assert len(commands) >= 5
    for command, shown in commands:
        done = subprocess.run(shlex.split(command), capture_output=True, text=True, env=ENVIRONMENT, check=True)
        assert done.stdout.split() == shown.split(), command


def test_the_service_starts_as_the_readme_shows(elsewhere):
    pytest.importorskip("fastapi", reason="needs the serve extra")
    (command,) = [command for command, _ in COMMANDS if " serve " in command]
    arguments = [*shlex.split(command), "--port", "0"]
    with subprocess.Popen(
        arguments, stderr=subprocess.STDOUT, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT
    ) as server:
        try:
            url = next(found[0] for line in server.stdout if (found := re.search(r"http://127\.0\.0\.1:\d+", line)))
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert b"<html" in opener.open(url, timeout=60).read()
            request = urllib.request.Request(
                f"{url}/v1/normalize", b'{"text": "thx"}', {"Content-Type": "application/json"}
            )
            assert json.load(opener.open(request, timeout=60))["normalized"] == "thanks"
        finally:
            server.terminate()


@pytest.mark.parametrize("page", [p for p in PAGES if ">>> " in p.read_text("utf-8")], ids=lambda page: page.name)
def test_the_python_examples(page, elsewhere):
    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8", optionflags=doctest.ELLIPSIS)
    assert tried and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
