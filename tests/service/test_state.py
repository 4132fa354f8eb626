import os
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from cdbow.app.service.conversation.state import Sender, State, StateError

PHONE, DAY = "+15555550123", 86_400


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state.sqlite"


def remember(state, sender, message_id, **fields):
    with state.turn(sender, message_id) as turn:
        vars(turn.sender).update(fields)
        turn.texts = ["a reply"]


def recall(state, sender, message_id=""):
    with state.turn(sender, message_id) as turn:
        return turn


def test_all_but_an_opt_out_is_wiped_from_the_file_in_time(path):
    now = 0
    state = State(path, "key", DAY, lambda: now)
    remember(state, PHONE, "SM1", has_opted_out=True, miss=["a private question"])
    now = DAY
    state.forget_the_old()
    assert b"a private question" in path.read_bytes() and PHONE[1:].encode() not in path.read_bytes()
    now = DAY + 1
    state.forget_the_old()
    assert b"private" not in path.read_bytes() and b"a reply" not in path.read_bytes()
    assert recall(state, PHONE).sender == Sender(has_opted_out=True)
    assert list(path.parent.iterdir()) == [path] and (os.name != "posix" or path.stat().st_mode & 0o077 == 0)


def test_retries_that_race_take_one_turn(path):
    def answer(attempt):
        with State(path, "key", DAY).turn(PHONE, "SM1") as turn:
            if turn.texts is None:
                turn.sender.fallbacks += 1
                turn.texts = [f"attempt {attempt}"]
        return turn.texts[0]

    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(answer, range(6)))) == 1
    assert recall(State(path, "key", DAY), PHONE).sender.fallbacks == 1


def test_a_new_key_starts_afresh_unless_opt_outs_would_be_lost(path):
    remember(State(path, "old", DAY), PHONE, "SM1", fallbacks=2)
    assert recall(State(path, "new", DAY), PHONE).sender == Sender()
    remember(State(path, "new", DAY), PHONE, "SM2", has_opted_out=True)
    with pytest.raises(StateError, match="opt-outs under another key: set CDBOW_STATE_KEY"):
        State(path, "newer", DAY)
    assert recall(State(path, "new", DAY), PHONE).sender.has_opted_out


def test_the_file_may_be_deleted_while_in_use(path):
    state = State(path, "key", DAY)
    remember(state, PHONE, "SM1", fallbacks=2)
    path.unlink()
    assert recall(state, PHONE).sender == Sender()


@pytest.fixture
def first_format(path):
    return shutil.copy(Path(__file__).parents[1] / "fixtures" / "sms-state-1.sqlite", path)


def test_the_first_format_opens(first_format):
    state = State(first_format, "key", DAY, lambda: 2_000)
    turn = recall(state, PHONE, "SM1")
    assert turn.texts == ["a reply"]
    assert turn.sender == Sender(False, [["a", "Why?"]], ["y", "why", "Why?"], [1], 2, 9_000, 1_000, {"0a0b0c0d": 3})
    assert recall(state, "+15555550199").sender.has_opted_out


@pytest.mark.parametrize(
    ("change", "cause"), [("user_version = 2", "version 2.*upgrade cdbow"), ("application_id = 7", "another program")]
)
def test_a_newer_or_foreign_database_is_refused_untouched(first_format, change, cause):
    with closing(sqlite3.connect(first_format)) as database:
        database.execute(f"PRAGMA {change}")
    before = first_format.read_bytes()
    with pytest.raises(StateError, match=cause):
        State(first_format, "key", DAY)
    assert first_format.read_bytes() == before


def test_another_kind_of_file_is_refused_untouched(path):
    path.write_text("my notes")
    with pytest.raises(StateError, match="not a database"):
        State(path, "key", DAY)
    assert path.read_text() == "my notes"
