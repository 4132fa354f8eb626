import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cdbow import FAQ
from cdbow.answering import indexing
from cdbow.errors import ModelError, OutputError
from cdbow.model.format import load_part, save_part

ROOT = Path(__file__).parents[2]


def test_save_keeps_entries_options_and_vectors(sample, queries, tmp_path, monkeypatch):
    faq = FAQ.from_file(sample, threshold=0.7, keep=iter(["paswrd"]))
    faq.save(tmp_path / "index")
    monkeypatch.delattr(indexing, "embed")
    assert list(FAQ.load(tmp_path / "index").pipe(queries)) == list(faq.pipe(queries))
    assert FAQ.from_file(tmp_path / "index").threshold == 0.7
    assert FAQ.from_file(tmp_path / "index", threshold=0.2).threshold == 0.2
    with pytest.raises(OutputError):
        faq.save(tmp_path / "nowhere/index")


@pytest.mark.parametrize("version", [1, 2])
def test_an_index_of_each_format_opens(version):
    faq = FAQ.load(ROOT / f"tests/fixtures/faq-{version}.cdbow")
    assert (faq.ids, faq.threshold) == (["reset", "hours"], 0.6)
    assert faq.ask("4got my zork").match.answer == "Tap Forgot password."


def test_vectors_of_another_model_are_made_again(shop, tmp_path):
    shop.save(tmp_path / "index")
    part = load_part(tmp_path / "index", "faq", 2)
    arrays = {name: array[::-1] for name, array in part.arrays.items()}
    save_part(tmp_path / "stale", "faq", 2, part.meta | {"fingerprint": "other"}, arrays)
    assert FAQ.load(tmp_path / "stale").ask("need a recipt") == shop.ask("need a recipt")


@pytest.mark.parametrize(("version", "cause"), [(1, "damaged"), (2, "damaged"), (3, "upgrade cdbow")])
def test_a_damaged_or_newer_index_is_refused(tmp_path, version, cause):
    save_part(tmp_path / "index", "faq", version, {}, {})
    with pytest.raises(ModelError, match=cause):
        FAQ.from_file(tmp_path / "index")


@pytest.mark.parametrize("is_terminal", [True, False])
def test_indexing_shows_progress_on_a_terminal(monkeypatch, is_terminal):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(indexing, "_QUICK", 1)
    FAQ(["Where are you?", "Who are you?"])
    assert ("Indexing" in screen.getvalue()) == is_terminal


def test_it_is_offline_and_quiet_beside_a_users_own_faq_py(sample, tmp_path):
    """With no network where the system can arrange that, and in any case with Python's sockets refused."""
    home, work = tmp_path / "home", tmp_path / "work"
    home.mkdir()
    work.mkdir()
    (work / "faq.py").write_text(
        "import logging, os, sys\n"
        "sys.addaudithook(lambda event, _: event.startswith('socket.') and os._exit(9))\n"
        "import cdbow\n"
        "print(cdbow.FAQ.from_file(sys.argv[1]).ask('hw do i rst my paswrd').match.id, logging.root.handlers)\n"
    )
    unplugged = ["unshare", "--map-root-user", "--net"]
    if not shutil.which("unshare") or subprocess.run([*unplugged, "true"], capture_output=True).returncode:
        unplugged = []
    environment = {"HOME": str(home), "TMPDIR": str(home), "PYTHONPATH": str(ROOT), "PATH": os.environ["PATH"]}
    environment |= {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")}
    command = [*unplugged, sys.executable, "faq.py", sample]
    done = subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "password-reset []\n", "")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["faq.py", "home", "work"]
