"""Simulated students. Each fetches what a browser with an empty cache fetches, and then speaks Streamlit's protocol.

They do what the scripts in amcore/ui/browser do: they click, fetch frames, and ask about work in progress.
"""

import asyncio
import base64
import json
import random
import secrets
import time
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import urlparse

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

ARRIVING, BETWEEN_CLICKS = 20.0, 4.0  # seconds
CONNECTIONS = 6  # that a browser opens to one host
STUCK = 90.0  # seconds without an answer


class Files(NamedTuple):
    """The paths that a real browser fetched before it opened its socket, and after."""

    before: Sequence[str]
    after: Sequence[str]


@dataclass
class Times:
    """In seconds, of all students together."""

    first: list[float] = field(default_factory=list)  # from opening the link to the first decision
    clicks: list[float] = field(default_factory=list)
    clicked_at: list[float] = field(default_factory=list)  # by the wall clock
    endings: list[float] = field(default_factory=list)  # from the last click to the whole end screen
    files: list[float] = field(default_factory=list)  # from a click on Save to the whole file
    refused: int = 0
    errors: list[str] = field(default_factory=list)

    def answered(self, clicked: float) -> None:
        self.clicks.append(time.perf_counter() - clicked)
        self.clicked_at.append(time.time())


class Placed(NamedTuple):
    data: dict[str, Any]
    widget: str
    fragment: str


class Student:
    def __init__(self, url: str, link: str, files: Files, times: Times, number: int) -> None:
        self.server, self.link, self.files, self.times = urlparse(url), urlparse(link), files, times
        self.rng, self.number = random.Random(number), number
        self.placed: dict[str, Placed] = {}  # our elements on the page, by tag
        self.sent: dict[str, str] = {}  # each widget's latest message, all of which a browser repeats
        self.frames: set[int] = set()
        self.file, self.urls = "", asyncio.Queue[str]()  # of the latest download button
        self.page_hash, self.idle, self.drawn = "", asyncio.Event(), asyncio.Event()

    async def visit(self, until: float) -> None:
        began = time.perf_counter()
        await _fetch(self.server.port, self.files.before)
        address = f"ws://{self.server.netloc}/_stcore/stream"
        async with connect(address, subprotocols=["streamlit"], max_size=None, proxy=None, open_timeout=STUCK) as line:
            self.line, listening = line, asyncio.create_task(self._listen())
            listening.add_done_callback(lambda task: task.cancelled() or self.times.errors.append(repr(task)))
            try:
                await self._send()
                await self.drawn.wait()
                await _fetch(self.server.port, self.files.after)
                await self._settled()
                if "am-save" in self.placed and self.link.fragment == "save":
                    await self._save(began)
                elif "am-player" in self.placed:
                    await self._step(began, until)
                elif "am-game" in self.placed:
                    await self._play(began, until)
                else:
                    self.times.refused += 1
            finally:
                listening.cancel()

    # The line

    async def _listen(self) -> None:
        async for packet in self.line:
            message = ForwardMsg.FromString(packet)
            kind, element = message.WhichOneof("type"), message.delta.new_element
            if kind == "new_session":
                self.session = message.new_session.initialize.session_id
            elif kind == "navigation":  # a whole page begins
                self.page_hash = message.navigation.page_script_hash
                self.placed.clear()
            elif kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                self.idle.set()
            elif element.bidi_component.component_name == "place":
                data = json.loads(element.bidi_component.bytes)
                self.placed[data["tag"]] = Placed(data, element.bidi_component.id, message.delta.fragment_id)
                if data["tag"] == "am-player" and data.get("frames"):
                    self.frames |= {position for position, _ in _unpacked(data)}
                self.drawn.set()
            elif element.HasField("download_button"):
                self.file = element.download_button.deferred_file_id
            elif kind == "backend_operation_response":
                self.urls.put_nowait(message.backend_operation_response.deferred_file.url)
            elif element.HasField("exception") or element.alert.format == element.alert.ERROR:
                self.times.errors.append(element.exception.message or element.alert.body)

    async def _send(self, tag: str = "", **message: Any) -> None:
        back = BackMsg()
        state = back.rerun_script
        state.query_string, state.page_script_hash = self.link.query, self.page_hash
        state.page_name, state.context_info.url = "" if self.page_hash else self.link.path.strip("/"), "http://hall/"
        if tag:
            self.sent[self.placed[tag].widget] = json.dumps({"message": message | {"id": self.rng.random()}})
            state.fragment_id = self.placed[tag].fragment
        state.widget_states.SetInParent()
        for widget, text in self.sent.items():
            state.widget_states.widgets.add(id=widget, json_value=text)
        self.idle.clear()
        await self.line.send(back.SerializeToString())

    async def _settled(self) -> None:
        await asyncio.wait_for(self.idle.wait(), STUCK)

    async def _ask(self, tag: str, **message: Any) -> dict[str, Any]:
        await self._send(tag, **message)
        await self._settled()
        return self.placed[tag].data if tag in self.placed else {}

    def _next_click(self) -> float:
        return time.perf_counter() + BETWEEN_CLICKS * self.rng.uniform(0.75, 1.25)

    # Play

    async def _play(self, began: float, until: float) -> None:
        game, seat = self.placed["am-game"].data, {}
        if game["seat"]:
            seat = {"token": secrets.token_hex(16), "moves": ""}
            await self._ask("am-game", request="", **seat)
            seat |= {"name": f"Student {self.number}", "round": game["seat"]["round"]}
            game = await self._ask("am-game", request="", **seat)
        self.times.first.append(time.perf_counter() - began)
        while (words := self._choices(game)) and (due := self._next_click()) < until:
            await asyncio.sleep(due - time.perf_counter())
            moves = f"{game['moves']}.{self.rng.choice(words)}".strip(".")
            game = await self._ask("am-game", **seat | {"request": "", "moves": moves})
            self.times.answered(due)
            assert game["asked"] == moves != game["moves"] or moves.endswith(tuple("0123456789")), game
        while not words and time.perf_counter() < until + STUCK and "am-timer" in self.placed:
            await asyncio.sleep(self.placed["am-timer"].data["seconds"])
            await self._ask("am-timer")
        if not words and not seat:
            self.times.endings.append(time.perf_counter() - due)
        while seat and time.perf_counter() + game["poll"] < until:
            await asyncio.sleep(game["poll"])
            game = await self._ask("am-game", **seat | {"request": "", "moves": game["moves"]})

    def _choices(self, game: dict[str, Any]) -> list[str]:
        """Mostly a move, and now and then a tick."""
        [(_, frame)] = _unpacked(game)
        words = [each["word"] for each in frame["moves"] if not each["disabled"]]
        moves = [word for word in words if word in ("build", "wait", "skip")]
        ticks = [box["off" if box["checked"] else "on"] for box in frame.get("parts") or () if "on" in box]
        return moves and moves * 2 + ticks[-1:]

    # The Simulator

    async def _step(self, began: float, until: float) -> None:
        self.times.first.append(time.perf_counter() - began)
        position, due, clicked = self.placed["am-player"].data["start"], self._next_click(), 0.0
        while time.perf_counter() < until:
            player = self.placed["am-player"].data
            if clicked and position in self.frames:
                self.times.answered(clicked)
                clicked, due = 0.0, self._next_click()
            want, waits = self._missing(player, position), player["known"] < player["last"] or player["again"]
            pause = 0.0 if want else player["poll"] if waits else BETWEEN_CLICKS * 2
            if not clicked and time.perf_counter() + pause >= due:
                await asyncio.sleep(due - time.perf_counter())
                position, clicked = min(position + 1, player["last"]), due
                continue
            await asyncio.sleep(pause)
            await self._ask("am-player", reel=player["reel"], at=position, **({"want": want} if want else {}))

    async def _save(self, began: float) -> None:
        self.times.first.append((clicked := time.perf_counter()) - began)
        button = self.placed["am-save"].data
        while not button.get("ready"):
            await asyncio.sleep(button.get("poll", 0))
            button = await self._ask("am-save", request="", run=button["run"], params={}, app="")
            assert "error" not in button, button
        back = BackMsg()
        back.backend_operation_request.request_id, back.backend_operation_request.session_id = "1", self.session
        back.backend_operation_request.deferred_file.file_id = self.file
        await self.line.send(back.SerializeToString())
        await _fetch(self.server.port, [await self.urls.get()])
        self.times.files.append(time.perf_counter() - clicked)

    def _missing(self, player: dict[str, Any], position: int) -> list[int]:
        """As frames.js chooses."""
        if position > player["known"]:
            return list(range(position, position + player["block"]))
        block, starts = player["block"], range(0, player["last"] + 1, player["block"])
        nearest = sorted(starts, key=lambda start: abs(start - position // block * block))
        blocks = [range(start, start + block) for start in nearest]
        if player["sparing"]:
            near = range(position, min(position + block // 2, player["known"] + 1))
            blocks = (
                []
                if position == player["start"] or self.frames.issuperset(near)
                else [range(position, position + block)]
            )
        lacking = ([at for at in each if at <= player["known"] and at not in self.frames] for each in blocks)
        return next(filter(None, lacking), [])


def _unpacked(data: dict[str, Any]) -> list[Any]:
    return json.loads(zlib.decompress(base64.b64decode(data["frames"])))[1]


async def _fetch(port: int | None, paths: Sequence[str]) -> None:
    left = list(reversed(paths))

    async def fetch_on() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=2**22)
        while left:
            writer.write(f"GET {left.pop()} HTTP/1.1\r\nHost: 127.0.0.1\r\nAccept-Encoding: gzip\r\n\r\n".encode())
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            assert head[9:10] in b"234", head
            await reader.readexactly(int(head.split(b"content-length: ")[1].split(b"\r")[0]))
        writer.close()

    await asyncio.gather(*(fetch_on() for _ in range(CONNECTIONS)))


def hall(url: str, links: Sequence[str], files: Files, seconds: float) -> Times:
    """A student for each link. They arrive within `ARRIVING`, and stop clicking after `seconds`."""
    times = Times()

    async def attend(number: int, until: float) -> None:
        await asyncio.sleep(random.Random(-number).uniform(0, ARRIVING))
        try:
            await asyncio.wait_for(Student(url, links[number], files, times, number).visit(until), seconds + 6 * STUCK)
        except Exception as error:
            times.errors.append(repr(error)[:300])

    async def everyone() -> None:
        until = time.perf_counter() + seconds
        await asyncio.gather(*(attend(number, until) for number in range(len(links))))

    asyncio.run(everyone())
    return times
