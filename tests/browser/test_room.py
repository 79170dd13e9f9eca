"""The class game as on Community Cloud: in a frame, through a reload and a restart of the server."""

import csv
import re

from playwright.sync_api import expect

from amcore import generate
from amcore.teaching.game import Game
from amcore.teaching.turns import read
from tests.browser.actions import button, option, press, shows
from tests.browser.driver import IN_A_FRAME, framed, free_port, marks, serve, settle
from tests.helpers import textbook_shop

GAMES = {
    "Ada": "wait.build" + ".skip.build" * 20,
    "<i>Bo</i> :x:": "build" + ".skip" * 30,
    "=Cy": "wait" + ".skip" * 30,
}
ADD = "words => words.split('.').forEach(word => document.querySelector('am-game').add(word))"
# What a student can do in their browser's console.
FORGE = """forged => {
    const game = document.querySelector('am-game');
    game.send({...game.seat.held, request: game.data.request, id: 1, ...forged});
    return new Promise(done => setInterval(() => game.data.answered === 1 && done(game.data), 20));
}"""


def join(context, link, name):
    app = framed(context, link)
    app.get_by_label("Nickname").fill(name)
    button(app, "Join").click()
    return app


def test_a_lecturer_and_three_students(browser):
    port, lecturers = free_port(), browser.new_context(viewport={"width": 1366, "height": 768})
    phones = [browser.new_context(viewport={"width": 390, "height": 720}) for _ in GAMES]
    lecturers.grant_permissions(["clipboard-read", "clipboard-write"])
    with serve(port=port, settings=IN_A_FRAME) as (url, _, log):
        projector = framed(lecturers, f"{url}/Play?pattern=textbook&horizon=36&presenter=yes")
        press(projector, "Open a room")
        expect(projector.get_by_alt_text("QR code")).to_be_visible()
        link = f"http://{projector.locator('am-projector .address').inner_text()}"
        assert re.fullmatch(rf"{url}/Play\?room=\w{{6}}", link)
        press(projector, "Copy the lecturer's link")
        own_link = projector.evaluate("navigator.clipboard.readText()")
        key = own_link.split("key=")[1]
        assert key not in projector.page.url + projector.url + projector.content()

        # One has copied the projector's address bar, which leads to the same way in.
        ada, bo, cy = (
            join(*each) for each in zip(phones, (link, link, projector.page.url), ("Ada", "<i>Bo</i> :x:", "ada"))
        )
        shows(cy, "already called")
        cy.get_by_label("Nickname").fill("=Cy")
        button(cy, "Join").click()
        for student in (ada, bo, cy):
            shows(student, "Hour 0 of 36")
            assert student.locator(".st-key-moves button").count() == 3 and not button(student, "Reveal").count()
        for student in (ada, cy):
            press(student, "Wait 1 h")
        ada.page.reload()
        shows(ada := ada.page.frames[1], "Hour 1 of 36")
        bo.evaluate(ADD, GAMES["<i>Bo</i> :x:"])
        expect(projector.locator(".counts")).to_have_text("Round 1: 3 joined, 1 finished")
        bo.page.close()

        held = cy.evaluate(FORGE, {"profit": 9999, "revealed": True})
        assert "seed" not in str(held) and option(cy, "seed") is None
        for moves in ("", f"{held['moves']}.undo.hint", f"{held['moves']}.w20"):
            settle(cy)
            assert cy.evaluate(FORGE.replace("1", str(len(moves) + 2)), {"moves": moves})["moves"] == held["moves"]
        assert "Traceback" not in log()

    ada.evaluate(ADD, "build")  # while the server is down
    with serve(port=port, settings=IN_A_FRAME) as (url, _, log):
        ada.evaluate(ADD, GAMES["Ada"].removeprefix("wait.build."))
        cy.evaluate(ADD, GAMES["=Cy"].removeprefix("wait."))
        expect(projector.locator(".counts")).to_have_text("Round 1: 3 joined, 3 finished", timeout=90_000)
        projector = framed(elsewhere := browser.new_context(), own_link)
        press(projector, "Reveal")
        assert key not in projector.page.url + projector.url
        with projector.page.expect_download() as caught:
            projector.get_by_role("button", name="Results (CSV)").click()
        rows = {row["name"]: row for row in csv.DictReader(caught.value.path().read_text("utf-8-sig").splitlines())}
        scenario = generate(textbook_shop(), int(rows["Ada"]["seed"]))
        for name, clicks in GAMES.items():
            assert float(rows[name.replace("=", "'=")]["profit"]) == round(
                read(Game(scenario), clicks).game.run.profit, 2
            )
        for ranking in ("profit", "mistakes"):
            assert "<i>Bo</i> :x:" in projector.locator(f".st-key-places-top-{ranking}").inner_text().replace(
                "\u2060", ""
            )
        expect(marks(projector, "class", "symbol")).to_have_count(3 + 8)
        expect(projector.get_by_text("Hour 0 split the class most")).to_be_visible()
        shows(ada, f"place {rows['Ada']['place']} of 3 players")

        projector.get_by_text("Allow undo").click()
        press(projector, "Next round")
        projector.get_by_role("button", name="Remove a name").click()
        projector.get_by_role("combobox", name="Name").click()
        projector.get_by_role("option", name="=Cy").click()
        projector.get_by_role("button", name="Remove", exact=True).click()
        shows(cy, "removed this nickname")
        shows(ada, "Hour 0 of 36")
        ada.evaluate(ADD, "wait.wait.undo")
        shows(ada, "Hour 1 of 36")
        ada.evaluate(ADD, GAMES["Ada"])
        shows(ada, "The lecturer will reveal")
        press(projector, "Reveal")
        expect(projector.locator(".st-key-luck")).to_contain_text("Who was only lucky?")
        assert "Traceback" not in log(), log()
    for context in (lecturers, elsewhere, *phones):
        context.close()
