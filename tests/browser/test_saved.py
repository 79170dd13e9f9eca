"""Views, lessons and charts as files, opened from the disk without any network."""

import csv
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.actions import button, option, position, press, show_more, shows, upload
from tests.browser.driver import ROOT, marks, serve, settle
from tests.browser.test_access import serious_faults

NASTY = """=1+1 <img src=x onerror=alert(1)></script>"'_50% #{x}$~^\\ **b**"""
# The words and numbers of every text, and of every chart's marks. Which labels fit depends on a chart's size.
CONTENT = """() => [...document.querySelectorAll(
    '.st-key-page :is(am-text, [data-testid=stVegaLiteChart], [data-testid=stAlertContainer], .st-key-priced p)')]
    .filter(view => view.checkVisibility())
    .map(view => view.matches('[data-testid=stVegaLiteChart]')
        ? [...view.querySelectorAll('.role-mark:not(.mark-text) > [aria-label]')].map(m => m.ariaLabel).sort().join()
        : view.textContent.replace(/\\s+/g, ' ').replace(' Click any node to see it.', '').trim())"""
READY = """() => document.querySelector('header') && !document.querySelector('.player:not([data-loading=false])')
    && [...document.querySelectorAll('am-chart')].every(one => !one.checkVisibility() || one.querySelector('svg'))"""


@pytest.fixture
def offline(browser):
    """Opens a file in a browser that has no network, and fails on any request, dialog or error."""
    contexts, faults = [], []

    def open_file(path, **device):
        contexts.append(browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | device, offline=True))
        page = contexts[-1].new_page()
        page.on("request", lambda each: each.url.startswith(("file:", "blob:", "data:")) or faults.append(each.url))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda fault: faults.append(fault))
        page.goto(path.as_uri())
        page.wait_for_function(READY)
        return page

    yield open_file
    for each in contexts:
        each.close()
    assert not faults


def saved(page, folder):
    with page.expect_download(timeout=120_000) as caught:
        page.get_by_role("button", name="Save as a file").click()
    caught.value.save_as(path := folder / caught.value.suggested_filename)
    return path


def figure(page, key, kind):
    menu = page.locator(f".st-key-{key} .figure-menu").first
    menu.locator("summary").click()
    with page.expect_download() as caught:
        menu.get_by_role("button", name=kind).click()
    return caught.value


def svg_words(download):
    root = ElementTree.parse(download.path()).getroot()
    assert not [each for each in root.iter() if each.tag.endswith(("script", "img", "foreignObject"))]
    return " ".join(root.itertext())


def table(download):
    return list(csv.DictReader(download.path().read_text(encoding="utf-8-sig").splitlines()))


def assert_alike(live, file):
    settle(live)
    expected = live.evaluate(CONTENT)
    try:
        file.wait_for_function(f"expected => String(({CONTENT})()) === String(expected)", arg=expected, timeout=10_000)
    finally:
        assert file.evaluate(CONTENT) == expected and any(expected)


def to_the_end(*pages):
    for page in pages:
        page.get_by_role("slider").fill(page.get_by_role("slider").get_attribute("max"))


def test_a_saved_simulator_opens_where_it_was_and_plays_to_the_live_pages_end(visit, offline, server, tmp_path):
    live = visit("?horizon=24&pattern=large-dominant&rate-scale=2&seed=4&epoch=0")
    press(live, "Next decision")
    file = offline(path := saved(live, tmp_path))
    assert (
        path.name.startswith("simulator-tree-search-mostly-large-parts-24-h-seed-4")
        and position(file) == position(live) > 0
    )
    assert_alike(live, file)
    marks(file, "plate", "rect").last.hover()
    expect(file.locator("#vg-tooltip-element")).to_contain_text("mm high")
    for page in (live, file):
        marks(page, "pareto", "symbol").and_(page.locator("[aria-label^=Build]")).first.dispatch_event("click")
    expect(file.locator(".st-key-plate-heading")).to_contain_text("the batch you clicked")
    assert not file.locator(".control").filter(visible=True).count()
    assert saved(live, tmp_path).stat().st_size > 500_000  # a second time, which the server has ready
    show_more(file)
    file.get_by_label("Speed").select_option("Fast")
    button(file, "Play").click()
    shows(file, "The end: profit")
    to_the_end(live)
    assert_alike(live, file)
    file.wait_for_url(re.compile("epoch=24"))
    file.reload()
    shows(file, "The end: profit")
    assert re.fullmatch(
        f"{server}/\\?.*seed=4.*epoch=24", file.get_by_role("link", name="live app").get_attribute("href")
    )
    for theme in ("light", "dark"):
        file.emulate_media(color_scheme=theme)
        assert not serious_faults(file)


def test_a_saved_search_has_its_first_phases_its_tour_and_its_vote(visit, offline, tmp_path):
    live = visit("Search?pattern=textbook&horizon=36&seed=9&epoch=14&budget=60")
    file = offline(saved(live, tmp_path))
    assert_alike(live, file)
    for page in (live, file):
        button(page, "Start").click()
        for _ in range(8):
            button(page, "Next phase").click()
        page.get_by_label("Is it luck?").check()
    expect(file.locator(".st-key-while-voting")).to_contain_text("of 20 agree")
    assert_alike(live, file)
    file.goto(f"{file.url.partition('#')[0]}#vote=yes&step=199")
    button(file, "Next phase").click()
    shows(file, "Iteration 41 of 60")
    expect(file.locator(".remark")).to_contain_text("skips")
    to_the_end(live, file)
    shows(file, "The budget is spent")
    assert_alike(live, file)


def test_a_saved_comparison_has_each_decisions_review_and_the_race(visit, offline, tmp_path):
    live = visit("Compare?pattern=textbook&horizon=24&seed=9&compare=pwa,pcr:0.4,pwb")
    file = offline(saved(live, tmp_path))
    assert_alike(live, file)
    first = file.locator(".st-key-priced").inner_text()
    for page in (live, file):
        page.get_by_label("Any decision").select_option(index=1)
    to_the_end(live, file)
    assert_alike(live, file)
    assert file.locator(".st-key-priced").inner_text() != first
    file.go_back()
    expect(file.locator(".st-key-priced")).to_have_text(first, use_inner_text=True)
    file.get_by_text("Details", exact=True).click()
    profit = re.search(r"Never wait: (\S+)", " ".join(marks(live, "bars", "text").all_text_contents()))[1]
    expect(file.locator(".st-key-ranking tr", has_text="Never wait")).to_contain_text(profit.replace("−", "-"))


def test_a_saved_policy_map_explains_each_cell(visit, offline, tmp_path):
    live = visit("Compare?pattern=textbook&horizon=12&panel=maps&map-policies=pwa,bellman")
    file = offline(saved(live, tmp_path))
    for page in (live, file):
        page.locator(".st-key-map-0 button").last.click()
    assert_alike(live, file)
    expect(file.locator(".st-key-map-state")).to_contain_text(live.locator(".st-key-map-state p").first.inner_text())


def test_the_saved_lesson_by_touch_on_a_phone(offline, tmp_path):
    command = ["export", "--lesson", "twenty-minutes", "--app", "https://example.org", "-o", tmp_path / "lesson.html"]
    subprocess.run([sys.executable, "-m", "amcore", *command], cwd=ROOT, check=True)
    page = offline(tmp_path / "lesson.html", viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)

    def tap(*names):
        for name in names:
            page.get_by_role("button", name=name, exact=True).tap()
            page.wait_for_function(READY)
            assert page.locator("[data-testid=stMain]").evaluate("main => main.scrollWidth <= main.clientWidth")

    tap("Build now", "Next →", "1,000 futures")
    expect(page.locator(".st-key-finding")).to_contain_text("Over 1,000 futures")
    tap("Next →")
    page.get_by_role("slider").tap()
    expect(page.locator(".st-key-finding")).to_contain_text("The search waits")
    tap("Next →", "Drop the beaten ones", "Next →", "I know every order")
    expect(page.locator(".st-key-tour")).to_contain_text(re.compile("You guessed otherwise.*perfect foresight", re.S))
    tap("Next step →")
    assert (
        page.get_by_role("link", name="live app")
        .get_attribute("href")
        .startswith("https://example.org/Play?pattern=textbook")
    )
    tap("Next step →", "Next that matters »")
    assert position(page) > 15
    tap("Next step →")
    expect(page.locator(".st-key-tuning-pcr")).to_contain_text("compared: 40")
    tap("Next step →", "Next decision »")
    shows(page, "Hour 45.")
    tap("Next step →", "Start", "Next phase →")
    shows(page, "This state is new")
    tap("Next step →")
    expect(page.locator(".st-key-truth")).to_contain_text("chose wrong")
    tap("Next step →")
    for switch in ("Sound rollout", "Enough outcomes"):
        page.get_by_text(switch, exact=True).tap()
    expect(marks(page, "figure", "rule").and_(page.locator("[aria-label]"))).to_have_count(4)
    tap(
        "Step 8 of 8",
    )
    page.get_by_role("menuitem", name="A race").tap()
    shows(page, "Hour 15.")


def test_a_save_that_is_left_behind_says_so(visit):
    page = visit("Search?horizon=12&budget=2000&try-select=puct")
    page.get_by_role("button", name="Save as a file").click()
    page.locator(".st-key-links").get_by_role("link", name="Play").click()
    expect(page.locator(".toast")).to_contain_text("nothing was saved")


def test_a_chart_saves_with_its_title_legend_and_data_whatever_the_window(visit):
    page = visit("?epoch=72", size=(390, 844))
    marks(page, "plate", "rect").first.dispatch_event("pointermove")
    assert not page.locator("#vg-tooltip-element.visible").count()  # the bare plate has nothing to say
    before = page.locator(".st-key-accounts svg.marks").get_attribute("width")
    svg, png, data = (figure(page, "accounts", kind) for kind in ("SVG", "PNG", "CSV"))
    assert svg.suggested_filename == "accounts-hour-72-tree-search-even-mix-of-sizes-72-h-seed-1.svg"
    assert all(words in svg_words(svg) for words in ("Accounts, hour 72", "Revenue", "Fines", "So far (CNY)", "seed 1"))
    assert (
        Image.open(png.path()).width == 1920
        and page.locator(".st-key-accounts svg.marks").get_attribute("width") == before
    )
    last = table(data)[-1]
    assert (last["Line"], last["Time (h)"], round(float(last["So far (CNY)"]))) == ("Profit", "72", 3549)


def test_a_lesson_of_ones_own_is_presented_and_every_name_stays_text(visit, offline, tmp_path):
    name = """=x <b>"'&_% #{}$~^"""
    (policy := tmp_path / f"{name}.py").write_text(f"def policy(shop, state):\n    return state.queue[:1], {NASTY!r}\n")
    (lesson := tmp_path / "lesson.md").write_text(f"# {NASTY}\n## {NASTY}\n{NASTY}\n/?horizon=12\n## Two\n/Orders")
    with serve((sys.executable, "-m", "amcore", "app", "--policy", str(policy), "--lesson", str(lesson))) as (
        url,
        _,
        _,
    ):
        live = visit("", url)
        expect(live.locator("am-note")).to_have_text(f"{NASTY} {NASTY}")
        press(live, "Next step")
        upload(live, 'id,arrival,length,width,height,price\n"{}",0,90,90,50,900\n'.format(NASTY.replace('"', '""')))
        live.get_by_role("button", name="Use these").click()
        settle(live)
        live.locator(".st-key-links").get_by_role("link", name="Simulator").click()
        live.get_by_text("Share this view").click()
        live.get_by_label("Note", exact=True).fill(NASTY)
        live.keyboard.press("Enter")
        settle(live)
        assert option(live, "note") == NASTY and option(live, "lesson-step") == "2"
        file = offline(saved(live, tmp_path))
        assert_alike(live, file)
        expect(file.locator("am-note")).to_have_text(NASTY)
        shows(file, NASTY)
        assert table(figure(file, "plate", "CSV"))[0]["Part"] == f"'{NASTY}"
        assert "<b>" in svg_words(figure(file, "plate", "SVG")) and not file.locator("img, main script").count()
        live.locator(".st-key-links").get_by_role("link", name="Compare").click()
        settle(live)
        file = offline(saved(live, tmp_path))
        assert_alike(live, file)
        assert any(row["Name"].startswith("'=x <b>") for row in table(figure(file, "bars", "CSV")))
    command = ["export", "--lesson", lesson, "--policy", policy, "-o", tmp_path / "lesson.html"]
    subprocess.run([sys.executable, "-m", "amcore", *command], cwd=ROOT, check=True)
    file = offline(tmp_path / "lesson.html")
    assert file.title().startswith(NASTY) and file.get_by_role("heading").first.inner_text() == NASTY
