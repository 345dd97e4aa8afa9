"""A patient, polite client for one web service."""

import json
import re
import time
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Self

import httpx

from gridstake._core.errors import GridstakeError

PAUSE_SECONDS = 1.0
"""NESO allows a request a second. A service that states no limit gets the same courtesy."""
_REASONS = ("reason", "message", "messages", "detail", "error_description", "error")
_ATTEMPTS = 6
_LONGEST_WAIT_SECONDS = 300
_MAX_BYTES = 200_000_000


class RefusedError(GridstakeError):
    """The service wants a login."""


class Service:
    """Waits `pause` seconds between requests, redirects included, and twice as long after each failure."""

    def __init__(self, name: str, pause: float, token: str | None = None, *, secret: str = "") -> None:
        """`token` goes in a header. `secret` is a key in the addresses, to be kept out of every message."""
        self._name, self._pause, self._secret, self._ready_at = name, pause, secret or token, 0.0
        # httpx drops this header when a redirect leads to another host or port.
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            self._client = httpx.Client(
                headers=headers, follow_redirects=True, timeout=120, event_hooks={"request": [self._wait]}
            )
        except ImportError as error:
            raise GridstakeError(
                "ALL_PROXY or HTTPS_PROXY names a SOCKS proxy, which needs one more package: pip install "
                "'httpx[socks]'."
            ) from error
        except (ValueError, httpx.InvalidURL):
            raise GridstakeError(
                "HTTPS_PROXY, HTTP_PROXY or ALL_PROXY is not a proxy's address. Correct or unset it."
            ) from None
        except OSError as error:
            raise GridstakeError(
                "SSL_CERT_FILE or SSL_CERT_DIR names certificates that are missing or unreadable. Correct or unset it."
            ) from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def _wait(self, _: httpx.Request) -> None:
        time.sleep(max(0, self._ready_at - time.monotonic()))
        self._ready_at = time.monotonic() + self._pause

    def get(self, url: str, what: str, is_whole: Callable[[bytes], bool]) -> bytes | None:
        """The body, or None if there is no such file. Messages name `what`, never an address or a header."""
        for attempt in range(_ATTEMPTS):
            delay = self._pause * 2**attempt
            try:
                with self._client.stream("GET", url) as response:
                    status, body = response.status_code, self._read(response, what)
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                problem = f"the connection failed ({type(error).__name__})"
            else:
                if status == httpx.codes.NOT_FOUND:
                    return None
                if status in (401, 403) and (reason := self._reason(body)):
                    raise RefusedError(f"{self._name} refused {what}{reason}.")
                if status in (401, 403) or (status == 200 and body.lstrip().startswith(b"<")):
                    raise RefusedError(f"{self._name} sent a login page or a refusal in place of {what}.")
                if status == 200 and is_whole(body):
                    return body
                reason = self._reason(body)
                problem = (
                    "what came was cut short or not the file" if status == 200 else f"it answered {status}{reason}"
                )
                if (400 <= status < 500 and status not in (408, 429)) or re.search("(?i)hourly|daily|monthly", reason):
                    break
                asked = _retry_after(response.headers.get("Retry-After", "")) or 60 * ("minutely" in reason.lower())
                if asked > _LONGEST_WAIT_SECONDS:
                    problem += f", and asked for a wait of {asked / 60:,.0f} minutes"
                    break
                delay = max(delay, asked)
            self._ready_at = time.monotonic() + delay
        raise GridstakeError(
            f"Could not get {what} from {self._name}: {problem}. Files already fetched are kept, so try again "
            "later, or fetch it by hand as the docs on inputs describe."
        )

    def _reason(self, body: bytes) -> str:
        """What a JSON refusal says, as short, printable text."""
        try:
            reply = json.loads(body)
            reply = reply["error"] if isinstance(reply.get("error"), dict) else reply
            said = str(next(reply[key] for key in _REASONS if reply.get(key) not in (None, "", [], True, False)))
        except (ValueError, StopIteration, AttributeError):
            return ""
        said = said.replace(self._secret, "...") if self._secret else said
        return f" ({''.join(filter(str.isprintable, said)):.200})"

    def _read(self, response: httpx.Response, what: str) -> bytes:
        body = bytearray()
        for piece in response.iter_bytes():
            body += piece
            if len(body) > _MAX_BYTES:
                raise GridstakeError(f"{self._name} sent over {_MAX_BYTES:,} bytes for {what}. Fetch it by hand.")
        return bytes(body)


def _retry_after(header: str) -> float:
    """Seconds, from either of the header's forms: a number of them, or a date (RFC 9110)."""
    if header.strip().isdecimal():
        return int(header)
    try:
        until = parsedate_to_datetime(header)
    except ValueError:
        return 0
    return (until.replace(tzinfo=until.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
