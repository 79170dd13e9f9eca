import re

import openpyxl
from playwright.sync_api import expect

from tests.browser.actions import QUOTING, choose, download, option, press, said, shows, unfold, upload
from tests.browser.driver import marks, settle

BACKLOG = """Part,Material,Length,Width,Height,Qty,Order date,Due date
Sensor bracket,Ti64,55,30,25,8,2026-12-08,2026-12-18
Housing,316L,120,100,90,1,2026-12-09,2027-01-08
Rail,316L,280,30,25,1,2026-12-10,2027-01-08
"""


def test_a_backlog_goes_from_upload_to_downloads(visit):
    page = visit("Plan?shifts=Mon-Fri+08:00-17:00&closed=2026-12-21&changeover=4&now=2026-12-18+08:00")
    shows(page, "Example with made-up orders")
    upload(page, BACKLOG)
    shows(page, "not planned yet")
    assert not page.locator(".st-key-calendar").count()
    press(page, "Plan these orders")
    shows(page, "Start now: Sensor bracket ×8 in Ti64")
    expect(page.locator(".st-key-left-out")).to_contain_text("Rail")
    expect(marks(page, "plate", "rect")).to_have_count(9)
    page.locator(".st-key-calendar .mark-rect [aria-label^='Build 2']").first.click(force=True)
    expect(marks(page, "plate", "rect")).to_have_count(2)

    unfold(page, QUOTING, "Pin parts to the next build, or hold them back")
    page.get_by_role("button", name="Quote").click()
    expect(page.locator(".st-key-quoted")).to_contain_text("it can be ready on")
    choose(page, "Pin to the next build", "Housing")
    page.keyboard.press("Escape")
    shows(page, "Start now: Housing")
    settle(page)
    shows(page, "CNY more")
    expect(page.locator(".st-key-late")).to_contain_text("Sensor bracket ×8")

    with download(page, "Workbook").open("rb") as file:
        assert [row[6].value for row in openpyxl.load_workbook(file)["Builds"]][1:] == ["Housing", "Sensor bracket ×8"]
    assert "DTSTART:20261222T080000Z" in download(page, "Calendar").read_text(encoding="utf-8")
    assert download(page, "Build sheets").read_text(encoding="utf-8").count("<svg") == 2


def test_now_follows_the_clock_in_the_browsers_zone_and_an_accepted_quote_is_the_plan(browser, server):
    with browser.new_context(timezone_id="Asia/Tokyo") as tokyo:
        page = tokyo.new_page()
        page.goto(f"{server}/Plan?now=01.02.2020+08:00&setup=0.5")
        settle(page)
        upload(page, "Order no,Customer,Part,Length,Width,Height\nA-17,Northgate,Bracket,60,40,30\n")
        press(page, "Plan these orders")
        expect(page.locator(".st-key-stale")).to_contain_text("in the past")
        assert option(page, "now") == "2020-02-01 08:00"
        assert "DTSTART:20200131T230000Z" in download(page, "Calendar").read_text(encoding="utf-8")
        press(page, "Follow the clock")
        assert option(page, "now") is None and not page.locator(".st-key-stale").count()
        expect(page.locator(".st-key-builds")).to_contain_text("A-17, Northgate: Bracket")
        unfold(page, QUOTING)
        page.get_by_role("button", name="Quote").click()
        expect(page.locator(".st-key-quoted")).to_contain_text("ready on")
        ready = re.search("ready on (.*?), and", page.locator(".st-key-quoted p").first.inner_text())[1].replace(
            "\u2060", ""
        )
        press(page, "Accept")
        expect(page.locator(".st-key-last-step")).to_contain_text("was accepted")
        assert "New order" in said(page) and f"unloaded on {ready}" in said(page)


def test_a_fleet_goes_from_two_uploads_to_the_downloads(visit):
    page = visit("Plan?shifts=Mon-Fri+08:00-17:00&changeover=4&now=2026-12-18+08:00&operators=1")
    upload(page, BACKLOG)
    press(page, "Plan these orders")
    unfold(page, "Machines: one, as in the sidebar")
    upload(page, "name,plate\nSmall,100x100\n", "bad.csv", within="machines")
    expect(page.locator(".st-key-machines")).to_contain_text("The machines in use have not changed")
    machines = "name,plate,materials,closed\nSmall,200x200x100,Ti64,2026-12-19\nLarge,300x300x300,316L,\n"
    upload(page, machines, "machines.csv", within="machines")
    shows(page, "Small – Start now: Sensor bracket ×8 in Ti64")
    assert "Large – On Fri 18 Dec 09:00, start Housing and Rail" in said(page)
    expect(page.locator(".st-key-remarks")).to_contain_text("With 1 operator")
    assert {"Small", "Large", "down"} <= set(marks(page, "calendar", "text").all_text_contents())
    page.locator(".st-key-calendar .mark-rect [aria-label^='Build 2 on Large']").first.click(force=True)
    expect(marks(page, "plate", "rect")).to_have_count(3)
    with download(page, "Workbook").open("rb") as file:
        assert [row[-1] for row in openpyxl.load_workbook(file)["Builds"].values] == ["Machine", "Small", "Large"]
    assert "LOCATION:Large" in download(page, "Calendar").read_text(encoding="utf-8")
    assert "on Large" in download(page, "Build sheets").read_text(encoding="utf-8")
