"""The address owns the view, however quick the visitor and however slow the line."""

import re
import sys

import pytest
from playwright.sync_api import expect

from amcore import Shop, generate
from amcore.teaching.game import Game, restore
from tests.browser.actions import button, go, option, position, press, said, show_more, shows, upload
from tests.browser.driver import STALLING, serve, settle
from tests.browser.impatient import Visitor


def link(page, name):
    return page.locator(".st-key-links").get_by_role("link", name=name)


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


@pytest.mark.parametrize(("seed", "slow"), [(1, False), (2, True)])
def test_an_impatient_visitor_gets_what_they_chose_last(context, server, slow_server, seed, slow):
    with context.new_page() as tab, context.new_page() as fresh:
        visitor = Visitor(tab, slow_server if slow else server, seed)
        for _ in range(2):
            visitor.play_round()
            assert not visitor.faults(fresh, server), visitor.log


def test_an_old_run_that_stalls_never_writes_over_a_newer_one(visit):
    with serve(STALLING) as (url, _, log):
        page = visit("Play?horizon=36", url)
        for last in range(20, 40, 5):
            for seed in range(last - 4, last + 1):
                enter(page, "Seed", str(seed))
                page.wait_for_timeout(40)
            settle(page)
            button(page, "Wait 1 h").click()
            settle(page)
            assert "Hour 1 of 36" in said(page) and option(page, "seed") == str(last)
            restore(Game(generate(Shop(36), last)), option(page, "moves"))  # which refuses a game on other orders
        assert "Traceback" not in log()


def test_a_link_carries_the_position_and_a_change_that_the_server_has_not_seen(visit, slow_server):
    page = visit("", slow_server)
    button(page, "Decision »").click()
    assert "epoch=45" in link(page, "Search").get_attribute("href")
    page.get_by_label("Show the future").check()
    link(page, "Search").click()
    expect(page.locator(".st-key-search-tree")).to_contain_text("Hour 45")
    assert option(page, "future") == "yes"
    page.go_back()
    page.go_back()
    shows(page, "Hour 45.")
    assert option(page, "future") is None


def test_a_refused_value_springs_back_and_the_game_goes_on(visit):
    page = visit("Play?horizon=36&seed=3")
    button(page, "Wait 1 h").click()
    enter(page, "Seed", "2.5")
    expect(page.get_by_text("must be a whole number, not 2.5. Nothing was changed.")).to_be_visible()
    expect(page.get_by_label("Seed", exact=True)).to_have_value("3")
    shows(page, "Hour 1 of 36")
    page.get_by_label("Horizon (h)").select_option(label="Other…")
    page.keyboard.type("20\n")
    shows(page, "Hour 0 of 20")
    page.get_by_label("Horizon (h)").select_option("36")
    shows(page, "Hour 1 of 36")


def test_quick_changes_to_a_list_a_pair_and_a_rule_all_hold(visit, slow_server):
    page = visit("Compare?horizon=24&compare=pwa,pwb,rule", slow_server)
    page.get_by_role("button", name="Your rule", exact=True).click()
    enter(page, "The plate is this full (%)", "")
    enter(page, "The oldest part has waited (h)", "4")
    page.keyboard.press("Escape")
    page.get_by_label("Policies", exact=True).select_option("deadline")
    page.get_by_label("Policies", exact=True).select_option(index=-1 + page.locator(".chips option").count())
    page.keyboard.type("pcr:0.7\n")
    page.get_by_role("button", name="Remove Never wait").click()
    settle(page)
    assert (option(page, "rule"), option(page, "compare")) == ("off:2:4:due:no", "pwb,rule,deadline,pcr:0.7")
    page.get_by_label("One", exact=True).select_option("deadline")
    page.get_by_label("The other").select_option("pwb:3")
    page.get_by_label("One", exact=True).select_option("pwb:3")
    expect(page.locator(".st-key-status-1")).to_contain_text("Deadline")
    assert option(page, "race") == "pwb:3,deadline"


def test_an_upload_holds_if_the_page_is_left_at_once_and_back_sets_it_aside(visit, slow_server):
    page = visit("Orders?policy=pwa", slow_server)
    upload(page, "id,length,width,height,arrival\nlid,50,50,20,0\nbox,60,60,60,100\n")
    button(page, "Use these orders").click()
    page.wait_for_timeout(250)  # the click has reached the server, but its reply cannot be back
    go(page, "Simulator")
    assert option(page, "orders") == "own" and float(option(page, "horizon")) > 100
    expect(page.locator(".st-key-timeline")).to_contain_text("lid")
    page.get_by_role("button", name="Named scenarios").click()
    page.get_by_role("menuitem", name="Waiting hurts").click()
    expect(page.locator(".st-key-timeline")).to_contain_text("P1")
    page.go_back()
    expect(page.locator(".st-key-timeline")).to_contain_text("lid")


def test_presenter_hides_the_sidebar_at_once_and_a_larger_budget_shows_its_own_end(visit):
    page = visit("Search?epoch=39&try-budget=40&step=199")
    page.get_by_label("Presenter").check()
    expect(page.locator("[data-testid=stSidebar]")).to_be_hidden()
    button(page, "Back").click()
    show_more(page)
    button(page, "End").click()
    page.get_by_role("button", name="What if?").click()
    enter(page, "Search budget", "90")
    shows(page, "Iteration 90 of 90")


# Streamlit imports each component from a blob. These make that slow, and the frames unreadable.
SLOW_MODULES = """{
    const Original = Blob;
    Blob = function (parts, options) {
        const delay = options?.type === "text/javascript" ? ["await new Promise(done => setTimeout(done, 600));"] : [];
        return new Original([...delay, ...parts], options);
    };
    Blob.prototype = Original.prototype;
}"""
NO_UNPACKING = "delete window.DecompressionStream"


def test_the_player_survives_slow_scripts_and_says_when_it_cannot_draw(context, server):
    with context.new_page() as page:
        page.add_init_script(SLOW_MODULES)
        page.goto(f"{server}/?seed=12&epoch=3")
        settle(page)
        press(page, "Next")
        assert position(page) == 4 and "Hour 4." in said(page)
        page.add_init_script(NO_UNPACKING)
        page.reload()
        expect(page.locator(".player").get_by_role("alert")).to_contain_text("The player cannot draw this view")
        with page.expect_navigation():
            button(page, "Reload the page").click()


def test_a_host_page_hears_of_each_step_and_embedding_is_kept(context, server):
    """Community Cloud runs the app in a frame, and copies what it hears to the address bar."""
    with context.new_page() as page:
        page.goto(f"{server}/_stcore/health")
        page.set_content(f"<iframe src='{server}/?epoch=5&policy=pwa&embed=true' width=1200 height=700></iframe>")
        page.evaluate("addEventListener('message', ({data}) => (document.title = data.queryParams ?? document.title))")
        page.frame_locator("iframe").get_by_role("button", name="Next →").click()
        expect(page).to_have_title(re.compile(r"^\?policy=pwa&epoch=6&embed=true$"))


def test_back_holds_though_an_earlier_listener_writes_the_address(context, server):
    """In WebKit, Streamlit's own listener may draw a reply first. A step of the player stands in for that."""
    page = context.new_page()
    page.add_init_script(
        "addEventListener('popstate', e => e.isTrusted && document.querySelector('.st-key-next button').click())"
    )
    page.goto(f"{server}/?horizon=36&policy=pwa")
    settle(page)
    page.get_by_role("combobox", name="Policy").select_option("pwb")
    settle(page)
    page.go_back()
    settle(page)
    assert option(page, "policy") == "pwa" and "never waits" in said(page)
    page.close()


LATE_MESSAGE = """
const plain = setTimeout;
window.setTimeout = (action, delay, ...rest) => {
    if (!window.armed || !String(action).includes('sendUpdateWidgetsMessage')) return plain(action, delay, ...rest);
    window.armed = false;
    plain(() => document.querySelector('.st-key-links a[href*=Search]').click());
    return plain(() => (action(), (window.sentLate = true)), 20);
};"""


def test_a_page_returns_after_a_late_message_from_the_last_one(context, slow_server):
    """Streamlit sends an element's message from a timer, so a click on a link may overtake it."""
    page = context.new_page()
    page.add_init_script(LATE_MESSAGE)
    page.goto(f"{slow_server}/?horizon=720&budget=5&epoch=0")
    settle(page)
    page.evaluate("window.armed = true")
    page.get_by_role("slider").fill("600")
    page.wait_for_function("window.sentLate")
    page.wait_for_timeout(3000)  # the new page may show for a moment before it is cleared
    shows(page, "The budget is spent")
    page.close()


# A server whose thread lingers after each fragment, and so takes the next request too.
LINGERING = """
import time
from streamlit.runtime.scriptrunner.script_runner import ScriptRunner
from streamlit.web.cli import main

finish = ScriptRunner._on_script_finished

def linger(runner, context, *rest):
    finish(runner, context, *rest)
    time.sleep(2 if context.fragment_ids_this_run else 0)

ScriptRunner._on_script_finished = linger
main()
"""


def test_a_page_that_is_asked_for_just_as_a_fragment_ends_is_drawn(visit):
    with serve((sys.executable, "-c", LINGERING, "run", "app.py")) as (url, _, _):
        page = visit("?horizon=720&budget=5&epoch=0", url)
        page.get_by_role("slider").fill("600")
        shows(page, "600")
        go(page, "Learn")


def test_no_message_refers_to_one_that_the_browser_may_have_dropped(context, server):
    """So the scripts, which are the largest, come whole with every run."""
    page, received = context.new_page(), []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: received.append(frame)))
    page.goto(f"{server}/Learn?topic=glossary")
    settle(page)
    page.get_by_role("switch", name="Presenter").click()
    settle(page)
    assert sum(b"class Address" in frame for frame in received) >= 2
    page.close()
