"""Checking the address given with --endpoint."""

import ipaddress
from urllib.parse import SplitResult, urlsplit

from cdbow.errors import OptionError


def parse_endpoint(endpoint: str, schemes: tuple[str, str]) -> SplitResult:
    try:
        parts = urlsplit(endpoint)
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return parts
    except ValueError:
        pass
    raise OptionError(f"the endpoint must be a {schemes[0]}:// or {schemes[1]}:// address, not {endpoint!r}")


def is_loopback(endpoint: SplitResult) -> bool:
    try:
        return ipaddress.ip_address(endpoint.hostname or "").is_loopback
    except ValueError:
        return endpoint.hostname == "localhost"
