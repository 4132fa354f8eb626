"""Zip files: the limits on them, which of their members hold the messages, and reading one as a source."""

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from io import BufferedIOBase
from typing import IO

from cdbow.errors import InputError, OptionError
from cdbow.io.compression import MAX_EXPANSION, MAX_RATIO, as_damage, too_compressed
from cdbow.io.decoding import Source, warn
from cdbow.io.exports import messenger, telegram, whatsapp, x_archive
from cdbow.io.rows import list_names

_LITTER = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^/]*$)|/$")
_READABLE = re.compile(r".*\.(?:txt|csv|tsv|tab|json|jsonl|ndjson|xml)", re.IGNORECASE)
_NOTES = re.compile(r"(?:.*/)?(?:readme|licen[cs]e|notice)[^/]*", re.IGNORECASE)
_OTHER_KINDS = {
    "xl/workbook.bin": "a binary .xlsb workbook: save it as .xlsx or CSV",
    "word/document.xml": "a Word document: save it as plain text",
    "ppt/presentation.xml": "a PowerPoint presentation, not text",
    "META-INF/manifest.xml": "an OpenDocument file: save it as .xlsx or CSV",
    "Index/Document.iwa": "a Numbers or Pages document: export it as .xlsx or CSV",
}


def open_archive(file: BufferedIOBase, name: str) -> zipfile.ZipFile:
    with as_damage(name, "workbook or zip file"):
        archive = zipfile.ZipFile(file)
    for member in _OTHER_KINDS.keys() & archive.NameToInfo:
        raise InputError(f"{name} is {_OTHER_KINDS[member]}")
    return archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "[Content_Types].xml" in archive.NameToInfo or "xl/workbook.xml" in archive.NameToInfo


def check_members(archive: zipfile.ZipFile, members: Sequence[zipfile.ZipInfo], name: str) -> None:
    """The zipfile module never expands a deflated member beyond its declared size, so the sizes can be trusted."""
    for member in members:
        if member.flag_bits & 1:
            raise InputError(f"{name} is locked with a password: unpack it first")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name} is compressed in an unusual way: unpack it first")
        if member.file_size > max(MAX_EXPANSION, member.compress_size * MAX_RATIO):
            raise too_compressed(name)
    packed = min(sum(member.compress_size for member in members), archive.start_dir)  # members may overlap
    if sum(member.file_size for member in members) > max(MAX_EXPANSION, packed * MAX_RATIO):
        raise too_compressed(name)


class Archive:
    """The members that hold the messages, in order: those of a known export, or the only readable one."""

    def __init__(self, archive: zipfile.ZipFile, source: Source, asked: str | None, encoding: str | None) -> None:
        self._archive = archive
        self._source = source
        self._encoding = encoding
        self._total = self._expanded = 0
        names = sorted((name for name in archive.NameToInfo if not _LITTER.search(name)), key=_natural_order)
        self.names = self._named(names, asked) if asked else self._chosen(names)
        is_x = not asked and x_archive.POSTS.fullmatch(self.names[0])
        self.long_posts = list(filter(x_archive.LONG_POSTS.fullmatch, names)) if is_x else []
        members = self._checked(self.names + self.long_posts)
        self._total, self._expanded = sum(member.file_size for member in members), 0
        source.position = 0

    @contextmanager
    def open(self, name: str) -> Iterator[Source]:
        place = f"{self._source.name}, {name}"
        with as_damage(place, "file"):
            file = self._archive.open(name)
        with file:
            yield Source(_Member(file, place, self), place, self._encoding, may_be_gzip=False)

    def advance(self, count: int) -> None:
        """Progress is shown, and batches are bounded, by the zip file's own source."""
        self._expanded += count
        self._source.characters += count
        self._source.position = (self._source.size or 0) * self._expanded // max(self._total, self._expanded, 1)

    def _checked(self, names: Iterable[str]) -> list[zipfile.ZipInfo]:
        members = list(map(self._archive.getinfo, names))
        check_members(self._archive, members, self._source.name)
        return members

    def _named(self, names: list[str], asked: str) -> list[str]:
        found = [asked] if asked in names else [name for name in names if name.endswith(f"/{asked}")]
        if len(found) != 1:
            has = "more than one file" if found else "no file"
            raise OptionError(f"{self._source.name} has {has} {asked!r}; it has {list_names(found or names, 100)}")
        return found

    def _chosen(self, names: list[str]) -> list[str]:
        if posts := list(filter(x_archive.POSTS.fullmatch, names)):
            return posts
        readable = [name for name in names if _READABLE.fullmatch(name) and not _NOTES.fullmatch(name)]
        for suffix in (".txt", ".json"):
            members = self._checked(name for name in readable if name.lower().endswith(suffix))
            if chats := [member.filename for member in members if self._is_chat(member.filename)]:
                return chats
        if len(readable) == 1:
            if len(names) > 1:
                warn(f"{self._source.name}: only {readable[0]!r} is read")
            return readable
        if readable:
            raise InputError(
                f"{self._source.name}: {list_names(readable, 100)} could each hold the messages: name one with --sheet"
            )
        is_html = any(name.endswith(".html") for name in names)
        advice = "export the messages again, as JSON" if is_html else "unpack it first"
        raise InputError(f"{self._source.name} holds no text, CSV or JSON file, only {list_names(names)}: {advice}")

    def _is_chat(self, name: str) -> bool:
        with self.open(name) as member:
            if name.lower().endswith(".txt"):
                return whatsapp.is_chat(member.head, name)
            return telegram.is_export(member.head) or messenger.is_export(member.head)


class _Member(BufferedIOBase):
    def __init__(self, file: IO[bytes], place: str, archive: Archive) -> None:
        self._file = file
        self._place = place
        self._archive = archive

    def read1(self, size: int = -1) -> bytes:
        with as_damage(self._place, "file"):
            chunk = self._file.read(size)
        self._archive.advance(len(chunk))
        return chunk


def _natural_order(name: str) -> tuple[bool, str]:
    """`message_2` before `message_10`, `tweets.js` before `tweets-part1.js`, and a community's posts last."""
    return "community-" in name, re.sub(r"\d+", lambda number: number[0].zfill(20), name.rpartition(".")[0])
