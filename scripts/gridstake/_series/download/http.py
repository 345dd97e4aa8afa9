"""A patient, polite client for one web service."""

import time
from collections.abc import Callable
from typing import Self

import httpx

from gridstake._core.errors import GridstakeError

_ATTEMPTS = 6
_LONGEST_WAIT_SECONDS = 300
_MAX_BYTES = 200_000_000


class RefusedError(GridstakeError):
    """The service wants a login."""


class Service:
    """Waits `pause` seconds between requests, redirects included, and twice as long after each failure."""

    def __init__(self, name: str, pause: float, token: str | None = None) -> None:
        self._name, self._pause, self._ready_at = name, pause, 0.0
        # httpx drops this header when a redirect leads to another host or port.
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._client = httpx.Client(
            headers=headers, follow_redirects=True, timeout=60, event_hooks={"request": [self._wait]}
        )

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
                if status in (401, 403) or (status == 200 and body.lstrip().startswith(b"<")):
                    raise RefusedError(f"{self._name} sent a login page or a refusal in place of {what}.")
                if status == 200 and is_whole(body):
                    return body
                problem = "what came was cut short or not the file" if status == 200 else f"it answered {status}"
                if 400 <= status < 500 and status not in (408, 429):
                    break
                if (asked := response.headers.get("Retry-After", "")).isdecimal():
                    delay = max(delay, min(int(asked), _LONGEST_WAIT_SECONDS))
            self._ready_at = time.monotonic() + delay
        raise GridstakeError(
            f"Could not get {what} from {self._name}: {problem}. Files already fetched are kept, so try again "
            "later, or fetch it by hand as the docs on inputs describe."
        )

    def _read(self, response: httpx.Response, what: str) -> bytes:
        body = bytearray()
        for piece in response.iter_bytes():
            body += piece
            if len(body) > _MAX_BYTES:
                raise GridstakeError(f"{self._name} sent over {_MAX_BYTES:,} bytes for {what}. Fetch it by hand.")
        return bytes(body)
