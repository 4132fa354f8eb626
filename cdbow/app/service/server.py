"""The socket and the worker processes."""

import functools
import inspect
import ipaddress
import os
import socket
from collections.abc import Callable
from typing import Any

import uvicorn
from uvicorn.supervisors import Multiprocess

from cdbow.app.service.application import create_app
from cdbow.app.service.config import KEY_VARIABLE, Config
from cdbow.errors import CdbowError
from cdbow.io.decoding import warn

_WORKER_SECONDS = 60  # with the usual 5, a busy machine kills each worker as it imports, again and again
_SHUTDOWN_SECONDS = 10  # for requests under way; a stalled client must not keep the server up


def serve(config: Config, host: str, port: int, workers: int, announce: Callable[[str], None]) -> None:
    """Run until a signal comes. `announce` gets the URL once the models have loaded."""
    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        warn_if_open(address, config.api_key)
        app = create_app(config)  # also when workers build their own: a bad file should be one clear error
        options = uvicorn.Config(
            app if workers == 1 else functools.partial(create_app, config, warns=False),
            factory=workers > 1,
            workers=workers,
            ws="none",
            log_level="warning",
            access_log=False,  # a URL may hold a message or a phone number
            timeout_worker_healthcheck=_WORKER_SECONDS,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        del app
        announce(f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}")
        server = uvicorn.Server(options)
        if workers == 1:
            server.run([listener])
        else:
            is_older = "target" in inspect.signature(Multiprocess).parameters  # newer ones make their own server
            target: dict[str, Any] = {"target": server.run} if is_older else {}
            Multiprocess(options, sockets=[listener], **target).run()


def warn_if_open(address: str, api_key: str) -> None:
    if not api_key and not ipaddress.ip_address(address).is_loopback:
        warn(
            f"listening on {address}, beyond loopback, with no key: set {KEY_VARIABLE}, or anyone there can use the API"
        )


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        raise CdbowError(f"cannot listen on {host}, port {port}: {cause}") from error
    # Connections inherit this. Without it, each reply on a kept connection waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
