"""Every sample in this folder is model-written, after the shape of each app's export."""

import io
import zipfile

import pytest

from cdbow.io.messages import open_messages, read_messages

RESAVES = {
    "as written": lambda text: text.encode(),
    "with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
}


@pytest.fixture(params=RESAVES)
def resave(request, save):
    """Saves a sample in each encoding and with each line end."""
    return lambda name, text: save(name, RESAVES[request.param](text))


@pytest.fixture
def rows():
    """The named fields of each row, then its message."""

    def rows(path, *names):
        with open_messages(path) as table:
            return [(*map(row.fields.get, names), row.fault or text) for row, text in read_messages(table)]

    return rows


@pytest.fixture
def save_zip(save):
    def save_zip(members, name="export.zip", compression=zipfile.ZIP_DEFLATED):
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", compression) as archive:
            for member, content in members.items():
                archive.writestr(member, content)
        return save(name, file.getvalue())

    return save_zip
