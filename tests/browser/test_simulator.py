import json
import re

import pytest
from playwright.sync_api import expect

from amcore import Shop, generate, simulate
from amcore.cli import main
from amcore.teaching.moments import decision_epochs
from tests.browser.actions import (
    assert_in_window,
    button,
    count_messages,
    drawn,
    go,
    option,
    position,
    press,
    said,
    show_more,
    shows,
    upload,
)
from tests.browser.driver import marks, settle

PANELS = ("strip", "values", "plate", "pareto")


def assert_drawn(page):
    for chart, shape in (
        ("values", "symbol"),
        ("plate", "rect"),
        ("pareto", "symbol"),
        ("tree", "symbol"),
        ("timeline", "rule"),
    ):
        expect(marks(page, chart, shape).first).to_be_attached()


@pytest.mark.parametrize("link", ["", "?presenter=yes&pattern=large-dominant&seed=142&epoch=31"])
def test_a_bare_link_opens_on_a_trade_off_that_fits_one_window(visit, link):
    page = visit(link)
    assert f"Hour {option(page, 'epoch')}. Build" in said(page) and option(page, "seed")
    assert marks(page, "values", "symbol").count() >= 4
    assert page.locator(".st-key-pareto .mark-symbol [fill='#2f86c9']").count() >= 3
    assert_in_window(page, *PANELS, "values-caption", "pareto-caption")
    sizes = page.locator("svg.marks text").evaluate_all("all => all.map(t => parseFloat(getComputedStyle(t).fontSize))")
    assert min(sizes) == (16 if link else 13)
    assert page.locator("[data-testid=stSidebar]").is_visible() != bool(link)
    assert drawn(visit(f"?{page.url.split('?')[1]}")) == drawn(page)


def test_stepping_scrubbing_playing_and_picking_need_no_server(browser, server):
    page = browser.new_page()
    sent = count_messages(page)
    page.goto(server)
    settle(page)
    start, before = position(page), len(sent)
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 1)
    point = page.locator(".st-key-pareto [aria-label*='earns']").first
    names = re.search(r"Build ([^:]+):", point.get_attribute("aria-label"))[1].split(", ")
    point.dispatch_event("click")
    expect(page.get_by_text("the batch you clicked")).to_be_visible()
    expect(marks(page, "plate", "rect")).to_have_count(1 + len(names))
    page.keyboard.press("ArrowRight")
    shows(page, f"Hour {start + 1}. Nothing to decide")
    expect(page.get_by_text(f"as of hour {start}").first).to_be_visible()
    assert_drawn(page)
    page.get_by_role("slider").fill("3")
    shows(page, "Hour 3.")
    button(page, "Play").dispatch_event("click")
    page.clock.run_for(2200)
    shows(page, "Hour 7.")
    button(page, "More").dispatch_event("click")
    button(page, "Trade-off").dispatch_event("click")
    shows(page, f"Hour {start}. Build")
    assert len(sent) == before
    page.close()


def test_after_fast_stepping_all_views_the_url_and_the_command_agree(visit, tmp_path, capsys):
    horizon = 360  # long enough to be fetched in windows
    settings = ["--horizon", str(horizon), "--seed", "6"]
    assert main(["generate", *settings, "-o", str(tmp_path / "orders.csv")]) == 0
    assert main(["run", str(tmp_path / "orders.csv"), *settings, "--policy", "mcts:100", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    batch = result["batches"][6]
    page = visit(f"?horizon={horizon}&seed=6&budget=100&epoch=2")
    for key in ["ArrowRight"] * (batch["epoch"] + 3) + ["ArrowLeft"] * 5:
        page.keyboard.press(key)
    shows(page, f"Hour {batch['epoch']}. Build {len(batch['parts'])} of")
    expect(page).to_have_url(re.compile(rf"epoch={batch['epoch']}\b"))
    settle(page)
    assert f"until hour {batch['end']:.1f}" in said(page)
    on_plate = re.findall(r"P\d+", " ".join(marks(page, "plate", "text").all_text_contents()))
    assert sorted(on_plate) == sorted(part["id"] for part in batch["parts"])
    assert drawn(page) == drawn(visit(f"?{page.url.split('?')[1]}"))
    page.get_by_role("slider").fill(str(horizon))
    shows(page, f"profit {result['profit']:,.0f} CNY (revenue {result['revenue']:,.0f}")


def test_the_position_goes_along_to_other_pages_and_back(visit):
    page = visit("?epoch=37")
    for _ in range(2):
        button(page, "Next").click()
    go(page, "Search")
    expect(page).to_have_url(re.compile(r"/Search\?epoch=39"))
    expect(page.get_by_role("combobox", name="Decision")).to_have_value("39")
    page.go_back()
    shows(page, "Hour 39. Build 4 of 4 parts")
    show_more(page)
    button(page, "Reset").click()
    page.get_by_role("slider").fill("39")
    go(page, "Learn")
    expect(page).to_have_url(re.compile(r"/Learn\?epoch=39"))
    go(page, "Simulator")
    button(page, "Next").click()
    page.get_by_text("Show the future").click()
    expect(page).to_have_url(re.compile("epoch=40.*future=yes"))
    shows(page, "Hour 40.")


def test_a_run_plays_as_far_as_it_is_known(visit, server):
    page = visit("Learn?topic=glossary")
    page.goto(f"{server}/?horizon=4320&seed=9&epoch=0")
    expect(page.get_by_text("% ready")).to_be_visible()
    button(page, "Play").click()
    expect(page.locator(".st-key-decision")).to_contain_text(re.compile(r"Hour [2-9]\."))
    page.get_by_role("slider").fill("4320")
    assert position(page) < 4320
    expect(page.get_by_text("% ready")).to_be_visible()


def test_a_one_point_front_is_explained_and_a_late_part_turns_red(visit):
    page = visit("?epoch=39")
    expect(page.get_by_text("The whole queue beats all the others")).to_be_visible()
    page = visit("?policy=pcr&share=1&rate-scale=0&epoch=60")
    show_more(page)
    button(page, "Trade-off").click()
    expect(page.get_by_text("This run has none")).to_be_visible()
    assert page.locator(".chip.late").count() and page.locator(".st-key-plate [fill='#c62828']").count()


def test_a_part_named_like_markup_stays_text(visit):
    page, name = visit("Orders"), "<img src=x>"
    upload(page, f"id,length,width,height\n{name},150,150,50\n<b>B</b>,40,40,40\n")
    press(page, "Use these orders")
    for where in ("Simulator", "Search", "Compare", "Play"):
        go(page, where)
        if where == "Search":
            press(page, "Start")
        expect(page.locator("[data-testid=stMain]")).to_contain_text(name)
        assert not page.locator("img[src=x]").count()
    go(page, "Simulator")
    page.locator(".st-key-plate .mark-rect [aria-label^='<img']").hover(force=True)
    expect(page.locator("#vg-tooltip-element")).to_contain_text(name)
    assert not page.locator("img[src=x]").count()


def test_a_released_link_shows_the_same_run(visit):
    """As 4f1a6ea showed it. tests/ui/test_pages.py has more."""
    page = visit("?seed=1")
    assert re.match("Hour 39. Build 4 of 4 parts until hour 53.0: .* 1,736 CNY .* close call", said(page))
    expect(page.locator(".st-key-values")).to_contain_text("2,505 visits")
    page.get_by_role("link", name="See the tree").click()
    expect(page.locator(".st-key-search-tree")).to_contain_text("mean 1,736")


def test_a_change_during_play_takes_effect_and_back_returns(visit):
    page = visit("?epoch=44")
    button(page, "Play").click()
    shows(page, "Hour 46.")
    page.get_by_role("button", name="Named scenarios").click()
    page.get_by_role("menuitem", name="A real trade-off").click()
    shows(page, "Hour 31. Build")
    expect(page).to_have_url(re.compile("seed=142.*epoch=31"))
    page.go_back()
    expect(page.get_by_label("Seed", exact=True)).to_have_value("1")
    settle(page)
    assert int(option(page, "epoch")) == position(page) >= 46


def test_stepping_back_before_the_first_decision_leaves_no_text_of_it(visit):
    link = "?horizon=36&budget=50&busy-until=3&epoch="
    page = visit(f"{link}3")
    press(page, "Back")
    assert drawn(page) == drawn(visit(f"{link}2"))


def test_presses_are_kept_while_a_run_is_computed(visit, slow_server):
    page = visit("?horizon=36&seed=6&epoch=0", slow_server)
    page.get_by_label("Seed", exact=True).fill("61")
    page.keyboard.press("Enter")
    for name in ("More", "Reset", "Next →", "Next →", "Next decision", "Next →"):
        page.locator(".player").get_by_role("button", name=name).dispatch_event("click")
    settle(page)
    decisions = decision_epochs(simulate(generate(Shop(36), 61), "mcts", 61))
    assert position(page) == next(epoch for epoch in decisions if epoch > 2) + 1
