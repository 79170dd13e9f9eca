"""A planner's week on `amcore app --shop`, and the same buttons without a shop file."""

import sys
from contextlib import contextmanager
from urllib.parse import quote

import icalendar
import openpyxl
from playwright.sync_api import expect

from amcore.cli import main
from amcore.shopfile.store import ShopFile
from tests.browser import driver
from tests.browser.actions import QUOTING, button, choose, download, edit, go, press, said, shows, unfold, upload
from tests.browser.driver import marks, settle
from tests.helpers import CASES
from tests.shopfile.conftest import EASTER, HEADER, MONDAY, SHEET


@contextmanager
def serving(path):
    with driver.serve((sys.executable, "-m", "amcore", "app", "--shop", str(path))) as (url, _, log):
        yield url
        assert "Traceback" not in log()


def set_clock(page, moment):
    """This stands for time passing, so it is no click of the planner's."""
    field = page.locator(".st-key-now input")
    field.fill(moment[:16])
    field.press("Enter")
    settle(page)


def exactly(page, name):
    page.locator(".st-key-marks").get_by_role("button", name=name, exact=True).click()
    settle(page)


def uids(page):
    events = icalendar.Calendar.from_ical(download(page, "Calendar").read_bytes()).events
    return {str(event["summary"]).partition(":")[0]: str(event["uid"]) for event in events}


def test_a_week_with_the_easter_backlog(visit, tmp_path):
    file, backlog = ShopFile(path := tmp_path / "shop.db"), (CASES / "easter-backlog.csv").read_text(encoding="utf-8")
    assert main(["plan", "--shop", str(path), "--now", MONDAY, *EASTER]) == 0

    def running():
        return next(iter(file.read().with_status("started")), None)

    with serving(path) as url:
        page = visit(url=url)
        assert page.title().startswith("Plan") and "Nothing is kept" not in page.content()
        set_clock(page, MONDAY)
        upload(page, backlog)
        press(page, "Plan these orders")
        shows(page, "135 parts")
        before = uids(page)
        exactly(page, "Started")
        shows(page, "Build 1 runs until")
        expect(page.locator(".st-key-calendar")).to_contain_text("1 · running")

        expect(marks(page, "plate", "rect")).to_have_count(1 + len(running().spots))
        unfold(page, QUOTING)
        page.get_by_label("Copies").fill("2")
        page.get_by_role("button", name="Quote").click()
        expect(page.locator(".st-key-quoted")).to_contain_text("ready on", timeout=60_000)
        press(page, "Accept")
        expect(page.locator(".st-key-builds")).to_contain_text("New order ×2")

        set_clock(page, file.read().builds[1].done[:14] + "59")  # an ordinary morning: three clicks, with a new sheet
        expect(page.locator(".st-key-marks")).to_contain_text("Build 1 should have ended")
        upload(page, backlog)
        press(page, "Plan these orders")
        exactly(page, "Done")
        exactly(page, "Started")
        failing = running()
        assert file.read().builds[1].status == "done" and failing

        set_clock(page, failing.done)
        exactly(page, "Failed")
        press(page, "Undo")
        assert running() == failing
        exactly(page, "Failed")
        exactly(page, "Started")
        moment, headline = quote(failing.done[:16]), said(page)
        page.close()

    with serving(path) as url:
        page = visit(f"Plan?now={moment}", url=url)
        assert said(page) == headline and uids(page)["Build 1"] == before["Build 1"]
        while build := running():
            set_clock(page, build.done)
            exactly(page, "Done")
            if following := file.read().with_status("planned"):
                set_clock(page, following[0].start)
                exactly(page, "Started")
        shows(page, "There is nothing to build")
        with download(page, "Workbook").open("rb") as data:
            _, *rows = openpyxl.load_workbook(data)["Started parts"].values
        made = [(part, order) for _, part, order, outcome in rows if outcome == "made"]
        assert len(made) == len(set(made)) == 137 and len(rows) == 137 + len(failing.spots)


def test_the_page_and_the_command_line_share_the_file(visit, tmp_path):
    (tmp_path / "orders.csv").write_text(HEADER + SHEET)
    flags = ["--shop", str(path := tmp_path / "shop.db"), "--now", MONDAY]
    assert main(["plan", str(tmp_path / "orders.csv"), *flags, "--fine", "7"]) == 0
    with serving(path) as url:
        page = visit(f"Plan?now={quote(MONDAY)}&fine=99&shop=other.db", url=url)
        assert main(["mark", "started", "1", *flags]) == 0
        exactly(page, "Started")
        expect(page.locator(".st-key-marks")).to_contain_text("that click did nothing")
        before, other = path.read_bytes(), visit("Plan?now=2027-03-20+07:00", url=url)
        assert path.read_bytes() == before
        for tab, label, text in (
            (page, "Changeover (h)", "4"),
            (other, "Operators", "2"),
            (other, "Changeover (h)", "5"),
        ):
            if label == "Operators" or tab is page:
                unfold(tab, "Shop rules")
            else:  # this tab has not seen the next change
                assert main(["plan", *flags, "--changeover", "3"]) == 0
            tab.get_by_label(label, exact=True).first.fill(text)
            press(tab, "Save the settings")
        shows(page, "after a changeover of 4 h")
        expect(other.locator(".st-key-marks")).to_contain_text("that click did nothing")
        assert ShopFile(path).read().facts.settings == {"fine": "7", "changeover": "3", "operators": "2"}

        assert main(["plan", *flags, "--plate", "300x300x300"]) == 0
        go(page, "Orders")
        upload(page, HEADER + SHEET + "A3,Rail,280,20,20,9000,316L,1,2027-04-20\n")
        press(page, "Use these orders")
        go(page, "Plan")
        expect(page.locator(".st-key-builds")).to_contain_text("A3: Rail")
        assert visit("?seed=2", url=url).title().startswith("Simulator")


def test_without_a_shop_file_the_buttons_work_for_the_visit(visit):
    page = visit(f"Plan?now={quote(MONDAY)}")
    expect(page.locator(".st-key-not-kept")).to_contain_text("amcore app --shop")
    upload(page, HEADER + SHEET)
    press(page, "Plan these orders")
    exactly(page, "Started")
    set_clock(page, "2027-03-22 12:00")
    page.get_by_role("button", name="Some failed").click()
    page.get_by_role("combobox", name="The parts that failed").click()
    page.get_by_role("option", name="Clip#2").click()
    button(page, "Return them to the queue").dispatch_event("click")
    shows(page, "Start now: Clip in Ti64")
    upload(page, HEADER + SHEET.splitlines()[0])
    press(page, "Plan these orders")
    expect(page.locator(".st-key-vanished")).to_contain_text("Base")
    press(page, "Take them out")
    shows(page, "1 part in 1 build")
    unfold(page, "Plan afresh, or wait for more orders")
    page.get_by_role("button", name="Plan afresh", exact=True).click()
    expect(page.locator(".st-key-afresh")).to_contain_text("would save nothing")
    press(page, "Forget them")
    shows(page, "Example with made-up orders")


def test_a_double_click_is_one_step_and_a_click_outlasts_the_next(visit):
    page = visit(f"Plan?now={quote(MONDAY)}")
    page.evaluate(
        """() => { for (const name of ['Started', 'Quote'])
            [...document.querySelectorAll('button')].find(button => button.textContent === name).click() }"""
    )
    shows(page, "Build 1 runs until")
    settle(page)
    exactly(page, "Failed")
    box = button(page, "Undo").bounding_box()
    for clicks in (1, 2):  # the page is drawn between the two halves of the double click
        page.mouse.move(box["x"] + 9, box["y"] + 9)
        page.mouse.down(click_count=clicks), page.mouse.up(click_count=clicks)
        settle(page)
        box = button(page, "Undo").bounding_box()
    shows(page, "Build 1 runs until")
    press(page, "Redo")
    expect(page.locator(".st-key-last-step")).to_contain_text("Build 1 failed")


def test_orders_and_plan_share_their_orders_and_an_edit_changes_one_cell(visit):
    def orders():
        go(page, "Plan")
        with download(page, "Workbook").open("rb") as data:
            return [row[:17] for row in openpyxl.load_workbook(data)["All orders"].values][1:]

    sheet = HEADER.replace("\n", ",status,order date\n") + SHEET.replace("\n", ",open,2027-03-20\n")
    sheet += (
        "A3,Cap,9,9,9,90,316L,1,2027-03-29,shipped,2027-03-20\nA4,Lid,9,9,9,90,316L,1,2027-03-29,on hold,2027-03-20\n"
    )
    page = visit(f"Plan?now={quote(MONDAY)}")
    upload(page, sheet)
    press(page, "Plan these orders")
    exactly(page, "Started")
    exactly(page, "Done")
    go(page, "Orders")
    upload(page, sheet)
    press(page, "Use these orders")
    replayed = download(page, "Orders (CSV)").read_text()
    clip, base, shipped, held = orders()
    assert shipped[16] == held[16] == 0  # neither is open
    assert (clip[:2], clip[14], base[:2]) == (("A1", "Clip"), 4, ("A2", "Base"))
    go(page, "Orders")
    edit(page, "editor", 0, 7, "41")
    assert download(page, "Orders (CSV)").read_text() == replayed.replace("150,150,40", "150,150,41")
    assert orders() == [clip, (*base[:7], 41, *base[8:]), shipped, held]


def test_an_import_shows_its_account_asks_what_is_unclear_and_lines_can_be_mended(visit, tmp_path):
    header = "Order,Part,Length,Width,Height,Qty,Unit,Shipped,Status,Due\n"
    sheet = header + "A1,Clip,20,20,10,2,Box,1,Open,2027-03-25\nA2,Lid,50,50,9,3,pcs,0,On hold,2027-03-26\n"

    def lines():
        return {line.name: line.unmade for line in ShopFile(path).read().lines.values() if line.unmade}

    with serving(path := tmp_path / "shop.db") as url:
        page = visit(f"Plan?now={quote(MONDAY)}", url=url)
        upload(page, sheet)
        page.get_by_label("Your answer").fill("5")
        page.keyboard.press("Enter")
        page.get_by_text("Held 3").click()
        expect(page.locator(".st-key-backlog-preview")).to_contain_text("To build 5")
        expect(page.locator(".st-key-backlog-preview table")).to_contain_text("Lid")
        settle(page)
        assert not lines()
        press(page, "Plan these orders")
        upload(page, header + "A1,Clip,20,20,10,2,Box,1,Open,2027-03-30\n")
        press(page, "Plan these orders")
        assert lines() == {"Clip": 5, "Clip (2)": 5}
        page.reload()
        settle(page)
        exactly(page, "The same line")
        assert lines() == {"Clip": 5}

        unfold(page, "Account for every piece, or mend a line")
        choose(page, "The line to mend", "Clip")
        press(page, "Split")
        assert lines() == {"Clip": 4, "Clip (2)": 1}
        choose(page, "It is the same line as", "Clip (2)")
        settle(page)
        press(page, "Join them")
        page.get_by_label("Pieces, with those made here").fill("7")
        press(page, "Change the count")
        assert lines() == {"Clip": 7}
        press(page, "Take it out")
        shows(page, "There is nothing to build")
        press(page, "Undo")
        assert lines() == {"Clip": 7}

        backup = download(page, "Backup")
        path.rename(tmp_path / "away.db")
        page.reload()
        expect(page.get_by_role("alert")).to_contain_text("no longer there")
        assert not path.exists() and main(["restore", str(backup), "--shop", str(path)]) == 0
        page.reload()
        shows(page, "Clip ×7")
