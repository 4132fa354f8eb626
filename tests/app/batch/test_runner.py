import gzip
import json
import os
import pty
import resource
import select
import signal
import subprocess
import sys
import termios
import time
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE

import pytest

SHOUT = [sys.executable, str(Path(__file__).with_name("shout.py"))]
PATIENCE = 60
MANY = "".join(f"message {number}\n" for number in range(30_000))
JOBS = pytest.mark.parametrize("jobs", ["1", "2"])


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, stdin=b"", limit=None, **options):
    options = {"stdout": PIPE, "stderr": PIPE, "timeout": PATIENCE} | options
    cap = limit and (lambda: resource.setrlimit(limit[0], (limit[1], limit[1])))
    done = subprocess.run([*SHOUT, *arguments], input=stdin, preexec_fn=cap, **options)
    assert b"Traceback" not in (done.stderr or b"") and b"Exception ignored" not in (done.stderr or b"")
    return done


@contextmanager
def start(*arguments):
    def hear_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    options = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE, "bufsize": 0, "start_new_session": True}
    with subprocess.Popen([*SHOUT, *arguments], preexec_fn=hear_ctrl_c, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def answer(process, line):
    process.stdin.write(line)
    assert select.select([process.stdout], [], [], PATIENCE)[0]
    return process.stdout.readline()


def test_arguments_then_input_then_standard_input():
    Path("in.txt").write_text("file\n")
    assert run("one", "two", stdin=b"unread").stdout == b"ONE\nTWO\n"
    assert run("-i", "in.txt", stdin=b"unread").stdout == b"FILE\n"
    assert run("-i", "-", "-o", "-", stdin=b"a\n\n b \r\nc").stdout == b"A\n\n B \nC\n"


def test_the_locale_changes_nothing():
    ascii_locale = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert run(stdin="é 💓\n".encode(), env=ascii_locale).stdout == "É 💓\n".encode()


@pytest.mark.parametrize(
    "arguments",
    [
        ["hi", "-i", "in.csv"],
        ["-i", "gone.csv"],
        ["-i", "in.csv", "--column", "nope"],
        ["-i", "in.csv", "--encoding", "nope"],
        ["-i", "in.csv", "--delimiter", "ab"],
        ["-i", "in.csv", "-o", "./in.csv"],
        ["-i", "in.csv", "-o", "out.ods"],
        ["-i", "in.csv", "-o", "out.xml.gz"],
        ["--jobs", "0"],
    ],
)
def test_wrong_use_exits_2_and_harms_nothing(arguments):
    Path("in.csv").write_text("text\nhi\n")
    assert run(*arguments).returncode == 2
    assert os.listdir() == ["in.csv"] and Path("in.csv").read_text() == "text\nhi\n"


@JOBS
def test_order_is_kept_over_many_batches(jobs):
    assert run("--jobs", jobs, stdin=gzip.compress(MANY.encode())).stdout.decode() == MANY.upper()


@JOBS
def test_bad_rows_are_numbered_and_passed_on(jobs):
    bad = b"refuse\n" + b"x" * 100_001 + b"\n\x81\n"
    done = run("--jobs", jobs, "-o", "out.txt", stdin=b"a\n" + bad + b"b\n")
    assert (done.returncode, Path("out.txt").read_bytes()) == (1, b"A\n" + bad + b"B\n")
    places = [line.partition(":")[0] for line in done.stderr.decode().splitlines()]
    assert places == [*(f"standard input, line {number}" for number in (2, 3, 4)), "Error"]


@JOBS
def test_a_command_sees_each_row_and_finishes_before_the_exit(jobs):
    done = run("--summary", "--jobs", jobs, "--format", "csv", stdin=b"id,text\n7,a\n8,refuse\n9,b\n")
    assert (done.returncode, done.stdout.decode()) == (1, f"{[('7', jobs == '2'), ('9', jobs == '2')]}\n")


def test_a_column_makes_standard_input_a_table():
    done = run("--column", "said", "--json", stdin=b"id;said\n\n1;hi\n")
    assert json.loads(done.stdout) == {"id": "1", "said": "hi", "loud": "HI"}


@JOBS
@pytest.mark.parametrize(
    ("format", "line", "expected"),
    [("text", b"a\n", b"A\n"), ("jsonl", b'{"text": "a"}\n', b'{"text": "a", "loud": "A"}\n')],
)
def test_a_slow_line_is_answered_before_the_next_comes(jobs, format, line, expected):
    with start("--jobs", jobs, "--format", format) as process:
        assert [answer(process, line) for _ in range(3)] == [expected] * 3


@JOBS
def test_a_closed_pipe_is_quiet(jobs):
    Path("in.txt").write_text(MANY)
    with start("-i", "in.txt", "--jobs", jobs) as process:
        assert process.stdout.readline() == b"MESSAGE 0\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait(PATIENCE)) == (b"", 141)


@JOBS
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_a_signal_during_a_save_leaves_the_old_file_and_no_worker(jobs, number, status):
    Path("out.txt").write_text("old")
    with start("-o", "out.txt", "--jobs", jobs) as process:
        process.stdin.write(MANY.encode())
        deadline = time.monotonic() + PATIENCE
        while not any(draft.stat().st_size for draft in Path().glob(".out.txt*")):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)  # a terminal signals the whole group
        assert process.wait(PATIENCE) == status
        assert process.communicate(timeout=PATIENCE) == (b"", b"")  # a worker would hold these pipes open
    assert Path("out.txt").read_text() == "old"
    assert number == signal.SIGKILL or os.listdir() == ["out.txt"]


def test_a_dead_worker_is_reported():
    done = run("--jobs", "2", "-o", "out.txt", stdin=b"die\n")
    assert (done.returncode, os.listdir()) == (1, []) and b"worker process died" in done.stderr


def test_a_worker_that_is_stopped_as_it_starts_prints_no_traceback():
    with_a_slow_second_worker = f"""import os, runpy, time
forks = []
os.register_at_fork(before=lambda: forks.append(1), after_in_child=lambda: time.sleep(0.5 * (len(forks) == 2)))
runpy.run_path({SHOUT[1]!r}, run_name="__main__")"""
    command = [sys.executable, "-c", with_a_slow_second_worker, "--jobs", "2"]
    done = subprocess.run(command, input=b"die\n", capture_output=True, timeout=PATIENCE)
    assert done.stderr.startswith(b"Error: a worker process died")


@pytest.mark.parametrize("name", ["out.txt", "out.csv.gz", "out.xlsx"])
def test_a_disk_that_fills_leaves_the_old_file(name):
    Path(name).write_text("old")
    done = run("-o", name, stdin=MANY.encode(), limit=(resource.RLIMIT_FSIZE, 20_000))
    assert done.returncode == 1 and f"cannot write {name}".encode() in done.stderr
    assert os.listdir() == [name] and Path(name).read_text() == "old"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_under_standard_output():
    with open("/dev/full", "wb") as full:
        done = run("hi", stdout=full)
    assert (done.returncode, done.stderr) == (1, b"Error: cannot write to standard output: No space left on device\n")


def test_a_file_cut_short_writes_no_output_file_but_prints_what_it_has():
    cut = gzip.compress(MANY.encode())[:-500]
    assert (run("-o", "out.txt", stdin=cut).returncode, os.listdir()) == (1, [])
    printed = run(stdin=cut).stdout.decode()
    assert MANY.upper().startswith(printed) and len(printed) > len(MANY) * 0.9


@pytest.mark.parametrize(("name", "filler"), [("in.txt.gz", b"a"), ("in.csv.gz", b"\n"), ("in.json.gz", b" ")])
def test_ten_gigabytes_of_gzip_are_refused_under_a_memory_cap(name, filler):
    Path(name).write_bytes(gzip.compress(filler * 10_000_000) * 1_000)
    done = run("-i", name, limit=(resource.RLIMIT_AS, 400_000_000))
    assert done.returncode == 1 and b"expands more than" in done.stderr


def test_a_progress_bar_shows_only_on_a_terminal():
    Path("in.txt").write_text("a\n")
    assert run("-i", "in.txt").stderr == b""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    assert run("-i", "in.txt", stderr=terminal).stdout == b"A\n"
    assert select.select([screen], [], [], PATIENCE)[0] and b"%|" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


def test_a_message_that_names_a_file_gets_a_hint():
    Path("in.csv").write_text("text\nhi\n")
    done = run("hi", "in.csv")
    assert (done.returncode, done.stdout) == (0, b"HI\nIN.CSV\n") and b"put -i before it" in done.stderr
    assert run("hi", ".", "x" * 5_000).stderr == b""


def test_the_file_behind_standard_input_is_not_replaced():
    Path("in.txt").write_text("hi\n")
    with open("in.txt", "rb") as file:
        done = subprocess.run([*SHOUT, "-o", "in.txt"], stdin=file, capture_output=True, timeout=PATIENCE)
    assert (done.returncode, Path("in.txt").read_text()) == (2, "hi\n")
