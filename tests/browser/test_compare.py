import json
import re

import pytest
from playwright.sync_api import expect

from amcore import Shop, generate, simulate
from tests.browser.actions import (
    assert_in_window,
    button,
    download,
    drawn,
    option,
    position,
    press,
    said,
    show_more,
    shows,
    unfold,
)
from tests.browser.driver import marks, settle


def test_compare_ranks_draws_a_clicked_batch_and_links_to_the_simulator(visit):
    page = visit("Compare?horizon=36&compare=pwa,cbc,mcts")
    expect(page.get_by_text("The schedule with foresight is proven optimal")).to_be_visible()
    page.locator(".st-key-lanes [aria-label*='(CBC): P']").last.click(force=True)
    expect(page.locator(".st-key-priced")).to_contain_text(re.compile(r"Perfect foresight \(CBC\).*It cost nothing"))
    settle(page)
    assert_in_window(page, "answer")
    unfold(page, "Details")
    for chart, shape in (("curves", "line"), ("status", "rect")):
        expect(marks(page, chart, shape).nth(1)).to_be_attached()
    result = json.loads(download(page, "JSON").read_text())
    assert [row["policy"] for row in result["ranking"]] == ["cbc", "mcts", "pwa"] and result["ranking"][1]["seeds"] == 3
    assert [row["unbuilt"] for row in result["ranking"] if row["policy"] == "pwa"] == [
        len(result["schedules"][0]["unbuilt"])
    ]
    expect(page.locator(".st-key-verdict")).to_contain_text("“Tree search” earns most here")
    assert not re.search("pwa|mcts|cbc", " ".join(page.locator("svg.marks text, .chip").all_text_contents()))
    assert b"ROWS" in download(page, "MPS").read_bytes()
    page.get_by_role("link", name="Why “Never wait”").click()
    expect(page.locator(".st-key-decision")).to_contain_text("this rule never waits")
    assert "knows every future order" in said(visit("?horizon=36&policy=cbc"))


def test_compare_stays_usable_while_a_solver_runs_and_can_stop_it(visit, server):
    page = visit("Learn")
    page.goto(f"{server}/Compare?horizon=36&compare=cbc-paper,pwa,mcts:20&repeats=20&time-limit=300")
    expect(marks(page, "lanes", "rect").first).to_be_attached()
    assert "Hour" in said(visit("?horizon=36&seed=77"))
    press(page, "and keep its best")
    expect(page.get_by_text("before it was cancelled")).to_be_visible()


def test_the_race_stops_where_two_policies_part_ways(visit):
    page = visit("Compare?compare=pwa,pwb&race=pwb:3,pwa")
    parting = position(page)
    assert parting > 2 and "They part ways. Wait 3 h after a build: “Wait”. Never wait: “Build" in said(page)
    show_more(page)
    page.get_by_label("Speed", exact=True).select_option("Fast")
    button(page, "Reset").click()
    shows(page, "the same decisions so far")
    button(page, "Play").click()
    shows(page, "They part ways")
    expect(button(page, "Play")).to_be_visible()
    assert position(page) == parting
    page.get_by_role("slider").fill("72")
    expect(page.locator(".st-key-status-1")).to_contain_text(f"{simulate(generate(Shop(), 1), 'pwa').profit:,.0f} CNY")
    expect(page).to_have_url(re.compile("epoch=72"))
    assert drawn(page) == drawn(visit(f"Compare?{page.url.split('?')[1]}"))


def numbers(text):
    return [int(found.replace("−", "-").replace(",", "")) for found in re.findall(r"[−+]?\d[\d,]*", text)]


def test_compare_opens_on_why_and_a_decision_can_be_tried_again(visit):
    page = visit("Compare?sample=H72-small-dominant-S1&compare=mcts,deadline&repeats=1")
    gap, hour, cost, _leaders_loss = numbers(page.locator(".st-key-answer").inner_text())
    assert (hour, cost) == (59, 813) and "blocked the last batch" in page.locator(".st-key-priced").inner_text()
    assert_in_window(page, "answer", "reach", "taken", "better")
    causes = page.locator(".st-key-causes .mark-text.role-mark text").all_text_contents()
    short = [numbers(page.locator(f".st-key-losses-{side} b").inner_text())[0] for side in (0, 1)]
    assert (
        sum(n * (-1 if "less" in text else 1) for text in causes for n in numbers(text)) == gap == short[0] - short[1]
    )
    page.locator(".st-key-reach [aria-label^='Tree search, hour 1:']").click(force=True)
    expect(page.locator(".st-key-priced")).to_contain_text("could have joined the plate")
    settle(page)
    page.go_back()
    expect(page.locator(".st-key-priced")).to_contain_text("Hour 59")
    page.get_by_role("link", name="Try it yourself").click()
    outcome = page.locator(".st-key-branch")
    expect(outcome).to_contain_text("ends at 3,293 CNY: the same as “Tree search”")
    press(page, "Wait 1 h")
    page.get_by_role("combobox", name="Who plays on").select_option("exact")
    expect(outcome).to_contain_text("813 CNY more than “Tree search”")
    assert marks(page, "branch-lines", "line").count() == 2
    expect(visit(f"Play?{page.url.split('?')[1]}").locator(".st-key-branch")).to_contain_text("813 CNY more")
    page.get_by_role("link", name="See its review").click()
    expect(page.locator(".st-key-priced")).to_contain_text("Hour 59, Tree search: a mistake")


def test_the_race_stops_at_costly_decisions_and_names_a_different_winner_on_average(visit):
    page = visit("Compare?sample=H72-uniform-S2&compare=mcts,pcr:0.4&epoch=72")
    for place in ("answer", "decision"):
        expect(page.locator(f".st-key-{place}")).to_contain_text(re.compile("by 199 CNY.*is ahead by 36 CNY"))
    page.get_by_role("slider").fill("50")
    button(page, "Next that matters").click()
    shows(page, "This choice by “Tree search” costs 205 CNY in hindsight, and is a mistake")
    page.get_by_role("link", name=f"Why “Tree search” chose so at hour {(at := position(page))}").click()
    settle(page)
    assert option(page, "epoch") == str(at) == "68" and "Hour 68. Build" in said(page)
    page.get_by_role("link", name="Take over at this hour").click()
    shows(page, "Hour 68 of 72")


LOSE_A_MESSAGE = """
    // As if the timer's first message had gone out together with one of the player's, and only that had been run.
    const sends = new WeakMap();
    Object.defineProperty(HTMLElement.prototype, "send", {
        set(send) { sends.set(this, send); },
        get() {
            const player = document.querySelector("am-player");
            if (window.lost || this.tagName !== "AM-TIMER" || !player) return sends.get(this);
            window.lost = true;
            return sends.get(player);
        },
    });
"""


def test_a_message_that_is_lost_to_another_is_sent_again(visit, server):
    page = visit("Learn")
    page.add_init_script(LOSE_A_MESSAGE)
    page.goto(f"{server}/Compare?panel=race&compare=pwa,pwb&seed=407")
    settle(page, 60)
    assert page.evaluate("window.lost")


def test_a_named_scenario_stays_on_compare(visit):
    page = visit("Compare?compare=pwa")
    page.get_by_role("button", name="Named scenarios").click()
    page.get_by_role("menuitem", name="Waiting hurts").click()
    expect(page.locator(".st-key-bars")).to_contain_text("Wait 6 h after a build")
    expect(page).to_have_url(re.compile(r"/Compare\?.*lesson=Waiting\+hurts"))


def test_a_download_that_is_clicked_while_the_page_is_redrawn_is_not_lost(visit, slow_server):
    page = visit("Compare?horizon=36&compare=pwa,pwb&seed=5", slow_server)
    unfold(page, "Details")
    for seed in (6, 7):
        page.get_by_label("Seed").fill(str(seed))
        page.keyboard.press("Enter")
        ranking = json.loads(download(page, "JSON").read_text())["ranking"]
        [ours] = (row["profit"] for row in ranking if row["policy"] == "pwa")
        assert ours == pytest.approx(simulate(generate(Shop(36), seed), "pwa").profit, abs=0.01)
    page.locator(".st-key-lanes [aria-label*=': P']").first.click(force=True)
    assert download(page, "CSV").read_text(encoding="utf-8-sig").count("\n") == 3
