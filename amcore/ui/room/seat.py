"""A student in a room. Their browser sends its token, nickname and moves with every message: see browser/room.js."""

from dataclasses import dataclass

from amcore.base.limits import InputError
from amcore.base.words import count, money
from amcore.model.scenario import Scenario
from amcore.server.shared import ROOMS
from amcore.teaching.game import Game
from amcore.teaching.room import LIFE, LONGEST_NAME, Room
from amcore.teaching.standings import standings
from amcore.teaching.turns import Turn
from amcore.ui.play import board, views
from amcore.ui.play.board import Answer, Message
from amcore.ui.play.games import replayed
from amcore.ui.player.reel import Views
from amcore.ui.player.stage import Stage
from amcore.ui.player.text import Text, bold, sentence
from amcore.ui.shell import background, controls, display, session
from amcore.ui.shell.visit import remembered

POLL = 5.0  # seconds without a click, after which the page asks whether the lecturer has moved on
HINT_SEED = 1  # not the round's, which is secret
NO_ROOM = (
    "If the server has just restarted, it comes back as soon as the lecturer's page does, and your game goes on. "
    f"Otherwise check the link. A room closes after {LIFE} hours."
)


@dataclass
class _Seat:
    known: Turn | None = None  # spares the replay at each click


def take_a_seat() -> None:
    with display.meanwhile("loading"):
        background.compiled_model()
    first, stage = board.show(_answer)
    if isinstance(first.screen, Scenario):
        board.lay_out(Stage(views.charts(Turn(Game(first.screen)))))
    else:
        stage.text("decision")
    controls.from_frames("further")


def _answer(message: Message) -> Answer:
    code, asked = session.get("room").strip().upper(), message.text("moves")
    room, token = ROOMS.find(code), message.text("token")
    if room is None:
        missing = sentence(bold(f"There is no room {code} here. "), NO_ROOM, style="waits")
        shown: Views = {"decision": missing, "further": [_leave()]}
        return Answer(None, shown, asked, asked, POLL, {"room": code})
    number, problem = room.round, ""
    if message.text("name"):
        try:
            room.join(token, message.text("name"))
        except InputError as error:
            problem = f"{error}."
    scenario, seat = room.scenario(number), {"room": code, "round": number}
    if not (token in room.players and room.players[token].name):
        shown = _join(room, Turn(Game(scenario)), problem) if token else {}
        return Answer(scenario, shown, asked, asked, POLL, seat)
    sent_round = message.fields.get("round")
    remembered(_Seat).known = turn = room.play(token, sent_round if type(sent_round) is int else 0, asked, _read)
    if room.revealed or turn.game.run.finished:
        shown, poll = _done(room, room.players[token].name, turn)
    else:
        shown, thinking = views.of_turn(turn, HINT_SEED, barred=room.barred)
        poll, seat["playing"] = 0.5 if thinking else POLL, True
    return Answer(scenario, shown, asked, turn.text, poll, seat | {"name": room.players[token].name})


def _read(new: Game, text: str) -> Turn:
    return replayed(new, text, remembered(_Seat).known)[0]


def _leave() -> controls.Spec:
    return controls.link("Play alone instead", controls.target(None, {"room": "", "projector": "no"}))


def _join(room: Room, turn: Turn, problem: str) -> Views:
    rules = "Everyone gets the same orders, and your first finished game counts."
    text = sentence(bold(problem), style="waits") if problem else sentence(bold(f"Room {room.code}. "), rules)
    name = {"kind": "nickname", "label": "Nickname, for the projector", "longest": LONGEST_NAME}
    return {"moves": views.buttons(turn, room.barred, playing=False), "decision": text, "further": [name, _leave()]}


def _done(room: Room, name: str, turn: Turn) -> tuple[Views, float]:
    """The views, and the seconds until the next question."""
    game, currency, poll = turn.game, room.shop.currency, POLL
    shown: Views = {"moves": views.buttons(turn, room.barred, playing=False)}
    text: list[Text] = [bold(f"{name}, you earned {money(game.run.profit, currency)}. ")]
    if not game.run.finished:
        text = [bold(f"Round {room.round} ended before you had finished. ")]
    if not room.revealed:
        return shown | {"decision": sentence(*text, "The lecturer will reveal how the others did.")}, poll
    job = background.each_job(standings, [(game.scenario, room.finished_games(room.round))])
    if not job.done.is_set():
        poll = 1.0
    elif not job.error and (own := next((row for row in job.result[0].rows if row.name == name), None)):
        text.append(f"That is place {own.place} of {count(len(job.result[0].rows), 'player')}. ")
        if own.mistakes is not None:
            text.append(f"Your mistakes cost {money(own.mistakes, currency)}: place {own.place_by_mistakes}. ")
    alone = {"changes": room.settings | {"seed": str(room.seed(room.round)), "moves": game.code or None}, "keep": []}
    review = controls.link("Review your game on its own page", alone, newTab=True)
    return shown | {"decision": sentence(*text, "Stay here for the next round."), "further": [review]}, poll
