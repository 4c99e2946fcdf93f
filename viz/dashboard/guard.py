"""Who may talk to the server, and what they may ask of it."""

import ipaddress
from typing import Any
from urllib.parse import urlsplit

from ipyvue.VueTemplateWidget import Events  # type: ignore[import-untyped]
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose


def guarded(app: ASGIApp, local: bool) -> ASGIApp:
    """`local` is for a server on a loopback address."""
    _allow_only_events()

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or is_welcome(Headers(scope=scope), local):
            answer = app
        elif scope["type"] == "http":
            answer = PlainTextResponse(
                "Open the address that the command printed.", status_code=403
            )
        else:
            answer = WebSocketClose()
        await answer(scope, receive, send)

    return guard


def is_welcome(headers: Headers, local: bool) -> bool:
    """A browser lets any site open a WebSocket to 127.0.0.1, or point a name of its own there."""
    host, origin = headers.get("host", ""), headers.get("origin")
    try:
        if origin is not None and urlsplit(origin).netloc != host:
            return False
        name = urlsplit(f"//{host}").hostname or ""
        return not local or name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


def _allow_only_events() -> None:
    """ipyvue would also import any module, and call any function in it, that a page names."""
    handle = Events._handle_event

    def only_events(self: Any, widget: Any, content: Any, buffers: Any) -> None:
        if isinstance(content, dict) and set(content) <= {"event", "data"}:
            handle(self, widget, content, buffers)

    Events._handle_event = only_events
