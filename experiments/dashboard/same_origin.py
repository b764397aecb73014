"""Keeps other sites' pages from using the dashboard through a visitor's browser.

Solara checks no origin, and a browser lets any page open a WebSocket to this machine.
"""

from collections.abc import Awaitable, Callable, Mapping
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

Message = dict[str, Any]


class SameOrigin:
    """ASGI middleware. With `local`, the page must also be asked for by a name of this machine."""

    def __init__(self, app: Callable[..., Awaitable[None]], *, local: bool) -> None:
        self._app, self._local = app, local

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        async def send_unframed(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = [*message.get("headers", ()), (b"x-frame-options", b"DENY")]
                message = message | {"headers": headers}
            await send(message)

        headers = {name.decode(): text.decode("latin-1") for name, text in scope.get("headers", ())}
        if scope["type"] == "lifespan" or (reason := self._objection(headers)) is None:
            await self._app(scope, receive, send_unframed)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            kind = [(b"content-type", b"text/plain")]
            await send({"type": "http.response.start", "status": 403, "headers": kind})
            await send({"type": "http.response.body", "body": reason.encode()})

    def _objection(self, headers: Mapping[str, str]) -> str | None:
        host = headers.get("host", "")
        # Another site can point its own name at this machine, and so become the same origin.
        if self._local and not _is_this_machine(host):
            return "Open the dashboard at the address that the command printed, or give --host."
        if "origin" in headers and headers["origin"].partition("://")[2] != host:
            return "The dashboard answers only its own page."
        return None


def _is_this_machine(host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return name == "localhost" or ip_address(name).is_loopback
    except ValueError:
        return False
