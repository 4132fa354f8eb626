"""What the help line remembers, in one SQLite file that all workers share.

Senders and messages are known by a keyed hash. The key stays out of the file, or one could try every phone number.
"""

import hmac
import json
import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from cdbow.app.service.config import STATE_KEY_VARIABLE, TOKEN_VARIABLE
from cdbow.errors import CdbowError

_APPLICATION_ID, _VERSION = int.from_bytes(b"cdbw"), 1
_SCHEMA = (
    "CREATE TABLE key_check (hash BLOB NOT NULL)",
    "CREATE TABLE opt_outs (sender BLOB PRIMARY KEY) WITHOUT ROWID",
    "CREATE TABLE senders (sender BLOB PRIMARY KEY, time REAL NOT NULL, record TEXT NOT NULL)",
    "CREATE TABLE replies (message BLOB PRIMARY KEY, time REAL NOT NULL, texts TEXT NOT NULL)",
    "CREATE INDEX senders_by_time ON senders (time)",
    "CREATE INDEX replies_by_time ON replies (time)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {_VERSION}",
)
_LOCK_SECONDS = 3  # a turn holds the lock for milliseconds, and Twilio waits 15 s


class StateError(CdbowError):
    """The state file cannot be opened, read or written."""


@dataclass
class Sender:
    """One sender's conversation. Its fields are the stored format. Times are Unix seconds."""

    has_opted_out: bool = False
    offered: list[list[str]] = field(default_factory=list)  # the id and question of each entry on the open list
    miss: list[str] = field(default_factory=list)  # the row that was logged for the question behind that list
    chosen: list[int] = field(default_factory=list)
    fallbacks: int = 0
    silent_until: float = 0.0
    replied_at: float = 0.0
    times_sent: dict[str, int] = field(default_factory=dict)  # by each reply's checksum


@dataclass
class Turn:
    """`texts` is the reply: there already for a retried message, and else to be set."""

    sender: Sender
    now: float
    texts: list[str] | None = None


class State:
    """Each use has its own connection, so any thread may call, and the file may be deleted to start afresh."""

    def __init__(self, path: Path, key: str, lifetime: float, clock: Callable[[], float] = time.time) -> None:
        self._path, self._key, self._lifetime, self._clock = path, os.fsencode(key), lifetime, clock
        self.forget_the_old()

    @contextmanager
    def turn(self, sender: str, message_id: str) -> Iterator[Turn]:
        """One message's view of the state, saved as the block ends. Other workers wait meanwhile."""
        who, message = self._hash("sender", sender), self._hash("message", message_id)
        with self._transaction() as database:
            record = database.execute("SELECT record FROM senders WHERE sender = ?", [who]).fetchone()
            opt_out = database.execute("SELECT 1 FROM opt_outs WHERE sender = ?", [who]).fetchone()
            earlier = database.execute("SELECT texts FROM replies WHERE message = ?", [message]).fetchone()
            known = Sender(bool(opt_out), **json.loads(record[0]) if record else {})
            turn = Turn(known, self._clock(), json.loads(earlier[0]) if earlier else None)
            yield turn
            if earlier:
                return
            fields = asdict(turn.sender)
            if fields.pop("has_opted_out"):
                database.execute("INSERT OR IGNORE INTO opt_outs VALUES (?)", [who])
            else:
                database.execute("DELETE FROM opt_outs WHERE sender = ?", [who])
            database.execute("REPLACE INTO senders VALUES (?, ?, ?)", [who, turn.now, json.dumps(fields)])
            if message_id:
                database.execute("INSERT INTO replies VALUES (?, ?, ?)", [message, turn.now, json.dumps(turn.texts)])

    def forget_the_old(self) -> None:
        """Every turn does this too. An opt-out is never old."""
        with self._transaction():
            pass

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with suppress(FileExistsError):  # SQLite would let everyone read it
                os.close(os.open(self._path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
            with closing(sqlite3.connect(self._path.absolute(), _LOCK_SECONDS, isolation_level=None)) as database:
                database.execute("PRAGMA secure_delete = ON")
                database.execute("BEGIN IMMEDIATE")
                self._check_format(database)
                self._check_key(database)
                for table in ("senders", "replies"):
                    database.execute(f"DELETE FROM {table} WHERE time < ?", [self._clock() - self._lifetime])
                yield database
                database.execute("COMMIT")
        except (sqlite3.Error, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            raise StateError(f"cannot use the state file {self._path}: {cause}") from error

    def _check_format(self, database: sqlite3.Connection) -> None:
        if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
            for statement in _SCHEMA:
                database.execute(statement)
        if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise StateError(f"{self._path} is another program's database: name another file")
        if (version := database.execute("PRAGMA user_version").fetchone()[0]) > _VERSION:
            raise StateError(
                f"{self._path} has format version {version}, and this release reads up to {_VERSION}: upgrade cdbow"
            )

    def _check_key(self, database: sqlite3.Connection) -> None:
        """Under a new key nobody is recognized, which will do for conversations but not for opt-outs."""
        check = self._hash("key", "")
        if database.execute("SELECT hash FROM key_check").fetchone() == (check,):
            return
        if database.execute("SELECT 1 FROM opt_outs").fetchone():
            raise StateError(
                f"{self._path} holds opt-outs under another key: "
                f"set {STATE_KEY_VARIABLE} to what it or {TOKEN_VARIABLE} was when the file was made"
            )
        database.execute("DELETE FROM key_check")
        database.execute("INSERT INTO key_check VALUES (?)", [check])

    def _hash(self, kind: str, value: str) -> bytes:
        return hmac.digest(self._key, f"cdbow {kind} {value}".encode(errors="surrogatepass"), "sha256")
