import json
import threading
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import openpyxl
import pytest

from cdbow.io.messages import open_messages, read_messages
from cdbow.io.tables import ReadOptions


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def save_workbook(tmp_path):
    def save_workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save_workbook


@pytest.fixture
def messages():
    """The texts in a file, with (number, fault) in place of each bad row."""

    def messages(path, column=None, **options):
        with open_messages(path, column, ReadOptions(**options)) as table:
            found = [(row.number, row.fault) if row.fault else text for row, text in read_messages(table, column)]
        return [message for message in found if message is not None]

    return messages


def as_bytes(value):
    return value if isinstance(value, bytes) else json.dumps(value).encode()


class ScriptedX(BaseHTTPRequestHandler):
    """Each request gets the next script: (status, body, headers), or lines that may end in "drop" or "stall"."""

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.requests.append(
            {"authorization": self.headers["Authorization"], "body": body and json.loads(body), **query}
        )
        script = self.server.scripts.pop(0) if self.server.scripts else (404, {})
        with suppress(ConnectionError):
            self.answer(*script) if isinstance(script, tuple) else self.stream(script)

    do_POST = do_GET

    def start(self, status, headers):
        self.send_response(status)
        for name, value in {"Connection": "close", **headers}.items():
            self.send_header(name, value)
        self.end_headers()

    def answer(self, status, body, headers=None):
        self.start(status, {"Content-Length": len(as_bytes(body)), **(headers or {})})
        self.wfile.write(as_bytes(body))

    def stream(self, lines):
        self.start(200, {"Transfer-Encoding": "chunked"})
        for line in lines:
            if line == "drop":
                return self.wfile.write(b'ff\r\n{"data": {"id"')
            if line == "stall":
                return self.rfile.read(1)
            self.wfile.write(b"%x\r\n%s\r\n\r\n" % (len(as_bytes(line)) + 2, as_bytes(line)))
        self.wfile.write(b"0\r\n\r\n")

    def log_message(self, *_):
        pass


@pytest.fixture
def x_server():
    def start(*scripts):
        server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), ScriptedX))
        server.scripts, server.requests, server.url = list(scripts), [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        stack.callback(server.shutdown)
        return server

    with ExitStack() as stack:
        yield start


@pytest.fixture
def jetstream_server():
    """Each connection plays the next script: an HTTP refusal, or frames that may end in "drop" or "stall"."""
    from websockets.exceptions import ConnectionClosed
    from websockets.sync.server import serve

    def start(*scripts):
        scripts, requests = list(scripts), []

        def greet(connection, request):
            address = urlsplit(request.path)
            requests.append({"path": address.path, **dict(parse_qsl(address.query))})
            connection.script = scripts.pop(0) if scripts else (404, "")
            return connection.respond(*connection.script) if isinstance(connection.script, tuple) else None

        def play(connection):
            with suppress(ConnectionClosed):
                for frame in connection.script:
                    if frame == "drop":
                        return connection.socket.shutdown(2)
                    if frame == "stall":
                        return connection.recv()
                    connection.send(frame if isinstance(frame, bytes) else json.dumps(frame))

        server = serve(play, "127.0.0.1", 0, process_request=greet)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        stack.callback(server.shutdown)
        return f"ws://127.0.0.1:{server.socket.getsockname()[1]}", requests

    with ExitStack() as stack:
        yield start
