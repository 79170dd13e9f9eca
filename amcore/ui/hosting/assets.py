"""Serving Streamlit's scripts and fonts from memory, compressed.

A new browser fetches about a hundred of them, 4 MB in all. Streamlit reads each from the disk in a thread, piece by
piece, which costs the server several times as much as drawing the page does.
"""

import asyncio
import gzip

from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import Message, Receive, Scope, Send

MOST_FILES = 400  # Streamlit has fewer, and they take under 10 MB together


def keep_assets_in_memory() -> None:
    """Only what Streamlit itself marks as immutable is kept. Such a file's name holds a hash of its content."""
    serve, kept = Starlette.__call__, dict[str, list[Message]]()

    async def serve_from_memory(app: Starlette, scope: Scope, receive: Receive, send: Send) -> None:
        if not _asks_for_a_whole_asset(scope):
            return await serve(app, scope, receive, send)
        if not (answer := kept.get(scope["path"], [])):

            async def record(message: Message) -> None:
                answer.append(message)

            await serve(app, scope, receive, record)
            if _is_immutable(answer[0]) and len(kept) < MOST_FILES:
                answer = kept[scope["path"]] = await asyncio.to_thread(_compressed, answer)
        for message in answer:
            await send(message)
        return None

    Starlette.__call__ = serve_from_memory  # type: ignore[method-assign, assignment]


def _asks_for_a_whole_asset(scope: Scope) -> bool:
    if scope.get("method") != "GET" or "/static/" not in scope["path"]:
        return False
    headers = dict(scope["headers"])
    return b"gzip" in headers.get(b"accept-encoding", b"") and b"range" not in headers


def _is_immutable(start: Message) -> bool:
    headers = Headers(raw=start["headers"])
    return (
        start["status"] == 200 and "immutable" in headers.get("cache-control", "") and "content-encoding" not in headers
    )


def _compressed(answer: list[Message]) -> list[Message]:
    start, *pieces = answer
    body, headers = gzip.compress(b"".join(piece["body"] for piece in pieces), 6), MutableHeaders(scope=start)
    headers.update({"content-encoding": "gzip", "content-length": str(len(body)), "vary": "Accept-Encoding"})
    return [start, {"type": "http.response.body", "body": body}]
