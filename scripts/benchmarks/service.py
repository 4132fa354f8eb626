"""Load a real `cdbow serve` on loopback with 32 clients, beside a bare FastAPI echo server in the same run.

    python -m scripts.benchmarks.service [--requests 10000] [--data ../shared/data]

Exits 1 if any request fails, or if the server's memory grows after the warm-up.
"""

import argparse
import asyncio
import itertools
import json
import os
import socket
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import psutil
from twilio.request_validator import RequestValidator

from cdbow.app.service.config import KEY_VARIABLE, TOKEN_VARIABLE, WEBHOOK_PATH

ROOT = Path(__file__).parents[2]
HOST = "127.0.0.1"
CLIENTS = 32
STAGES = 4  # memory is read after each
MAX_GROWTH_MB = 5  # the allocator drifts by one or two; at 10,000 requests this is a leak of 500 bytes each
PATIENCE = 120  # seconds, for a start or a reply
TOKEN, WEBHOOK_URL = "made-up-token", f"https://example.com{WEBHOOK_PATH}"
SENDERS = 500
ECHO = """
import sys, fastapi, uvicorn
app = fastapi.FastAPI()
@app.post("/v1/normalize")
async def echo(body: dict) -> dict:
    return body
uvicorn.run(app, host=sys.argv[2], port=int(sys.argv[4]), log_level="warning")
"""


@dataclass(frozen=True)
class Load:
    """`share` scales the number of requests, so that slow loads take no longer."""

    name: str
    route: str
    options: dict[str, Any] = field(default_factory=dict)
    texts: int = 1
    share: float = 1.0


BARE = Load("normalize, no tokens", "normalize", {"tokens": False})
LOADS = (
    BARE,
    Load("normalize", "normalize", share=0.5),
    Load("normalize, no tokens, 100 texts", "normalize", {"tokens": False}, 100, share=0.05),
    Load("sentiment", "sentiment", share=0.5),
    Load("faq", "faq", share=0.25),
    Load("SMS webhook", WEBHOOK_PATH, share=0.1),
    Load("lm, 100 texts", "lm", texts=100, share=0.05),
)


def read_tweets(data: Path) -> list[str]:
    messages = (data / "tokens" / "tweets.dev.norm").read_text(encoding="utf-8").strip().split("\n\n")
    return [" ".join(line.split("\t")[0] for line in message.split("\n")) for message in messages]


@contextmanager
def running(*program: str) -> Iterator[tuple[psutil.Process, int]]:
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    environment = {name: value for name, value in os.environ.items() if name != KEY_VARIABLE}
    environment[TOKEN_VARIABLE] = TOKEN
    process = psutil.Popen([sys.executable, *program, "--host", HOST, "--port", str(port)], env=environment)
    try:
        deadline = time.monotonic() + PATIENCE
        while not any(link.status == psutil.CONN_LISTEN for link in process.net_connections()):
            if process.poll() is not None or time.monotonic() > deadline:
                sys.exit("the server did not start")
            time.sleep(0.1)
        yield process, port
    finally:
        process.terminate()
        process.wait()


def signed_texts(messages: list[str]) -> Iterator[bytes]:
    """Each has a new id, so that none is taken for a retry."""
    validator = RequestValidator(TOKEN)
    for number, message in enumerate(itertools.cycle(messages)):
        form = {"MessageSid": f"SM{number}", "From": f"+1555{number % SENDERS:07}", "Body": message}
        signature, body = validator.compute_signature(WEBHOOK_URL, form), urlencode(form)
        head = f"Host: {HOST}\r\nX-Twilio-Signature: {signature}\r\nContent-Length: {len(body)}"
        yield f"POST {WEBHOOK_PATH} HTTP/1.1\r\n{head}\r\n\r\n{body}".encode()


def requests_of(load: Load, messages: list[str]) -> Iterator[bytes]:
    if load.route == WEBHOOK_PATH:
        return signed_texts(messages)
    requests = []
    for start in range(0, len(messages) - load.texts + 1, load.texts):
        texts = {"text": messages[start]} if load.texts == 1 else {"texts": messages[start : start + load.texts]}
        body = json.dumps(texts | load.options)
        head = f"Host: {HOST}\r\nContent-Type: application/json\r\nContent-Length: {len(body)}"
        requests.append(f"POST /v1/{load.route} HTTP/1.1\r\n{head}\r\n\r\n{body}".encode())
    return itertools.cycle(requests)


async def read_reply(reader: asyncio.StreamReader) -> bool:
    """Whether it was a whole 200. An HTTP library would use more of the machine than the server does."""
    head = (await reader.readuntil(b"\r\n\r\n")).lower()
    if b"chunked" in head:
        while size := int(await reader.readline(), 16):
            await reader.readexactly(size + 2)
        await reader.readline()
    else:
        await reader.readexactly(int(head.partition(b"content-length:")[2].split()[0]))
    return head.split()[1] == b"200"


async def send(port: int, requests: Iterator[bytes]) -> list[tuple[float, bool]]:
    """Each client keeps one connection, and asks again once it has its reply. A broken connection ends the run."""
    outcomes = []

    async def client() -> None:
        reader, writer = await asyncio.open_connection(HOST, port)
        for request in requests:
            start = time.perf_counter()
            writer.write(request)
            async with asyncio.timeout(PATIENCE):
                is_good = await read_reply(reader)
            outcomes.append((time.perf_counter() - start, is_good))
        writer.close()

    await asyncio.gather(*(client() for _ in range(CLIENTS)))
    return outcomes


def measure(name: str, load: Load, server: tuple[psutil.Process, int], messages: list[str], count: int) -> bool:
    process, port = server
    requests, stage = requests_of(load, messages), max(round(count * load.share / STAGES), CLIENTS)
    asyncio.run(send(port, itertools.islice(requests, max(stage, len(messages) // load.texts))))
    memory, outcomes, start = [process.memory_info().rss / 1e6], [], time.perf_counter()
    for _ in range(STAGES):
        outcomes += asyncio.run(send(port, itertools.islice(requests, stage)))
        memory.append(process.memory_info().rss / 1e6)
    rate = len(outcomes) / (time.perf_counter() - start)
    percentiles = statistics.quantiles([1000 * seconds for seconds, _ in outcomes], n=100)
    errors = sum(not is_good for _, is_good in outcomes)
    figures = " | ".join(f"{figure:,.0f}" for figure in (len(outcomes), errors, rate, percentiles[49], percentiles[98]))
    print(f"| {name} | {figures} | {', '.join(f'{size:.0f}' for size in memory)} |", flush=True)
    return not errors and memory[-1] - memory[0] < MAX_GROWTH_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--requests", type=int, default=10_000, help="for the quickest load")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    arguments = parser.parse_args()
    messages = read_tweets(arguments.data)
    print(f"{CLIENTS} clients, one worker, {len(messages):,} tweets in turn, {os.cpu_count()} cores\n")
    print(
        "| Load | Requests | Errors | Requests/s | p50, ms | p99, ms | Memory after the warm-up and each quarter, MB |"
    )
    print("|---|--:|--:|--:|--:|--:|---|")
    with running("-c", ECHO) as server:
        passed = [measure("FastAPI alone, echoing", BARE, server, messages, arguments.requests)]
    faq = str(ROOT / "corpora" / "faq.csv")
    with running("-m", "cdbow", "serve", "--faq", faq, "--public-url", WEBHOOK_URL) as server:
        passed += [measure(load.name, load, server, messages, arguments.requests) for load in LOADS]
    if not all(passed):
        sys.exit("a request failed, or memory grew")


if __name__ == "__main__":
    main()
