import os
import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from amcore.base.kernel_cache import FOLDER
from tests.browser.actions import go, option, said
from tests.browser.driver import PAGES, ROOT, serve, settle

# A chart or table that each page draws.
LANDMARKS = dict(zip(PAGES, ("plate", "search-tree", "lanes", "plate", "gains", "editor", "calendar", "figure")))


def test_settings_survive_pages_and_reloads_and_bad_ones_fall_back(visit):
    page = visit("?fine=55&horizon=1e9&policy=best&slot=0.7&epoch=3900&orders=own&plate=250x250x250")
    for notice in (
        "horizon was ignored",
        "policy was ignored",
        "slot was ignored",
        "epoch was ignored",
        "do not travel in a link, so",
    ):
        expect(page.get_by_text(notice)).to_be_visible()
    page.get_by_label("Seed", exact=True).fill("8")
    page.keyboard.press("Enter")
    settle(page)
    before = said(page)
    go(page, "Learn")
    page.reload()
    settle(page)
    go(page, "Simulator")
    assert said(page) == before and (option(page, "fine"), option(page, "seed"), option(page, "slot")) == (
        "55",
        "8",
        None,
    )


def test_a_deep_link_shows_the_same_numbers_on_a_new_server(visit):
    """tests/ui opens every other page on its own too, without a browser."""

    def content(page):
        expect(page.locator(".st-key-search-tree svg.marks")).to_be_visible()
        return page.locator(".st-key-decision, svg.marks").all_text_contents()

    link = "Search?horizon=36&seed=4&fine=45&budget=300&epoch=12&step=58"
    with serve() as (url, _, _):
        first = content(visit(link, url))
    assert first == content(visit(link))


def test_the_wheel_serves_every_page_and_the_samples(visit, context, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    env = {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_CACHE_DIR": str(FOLDER.parent)}
    where = [sys.executable, "-c", "from amcore.files.samples import APP_FOLDER; print(APP_FOLDER)"]
    assert str(tmp_path) in subprocess.check_output(where, cwd=tmp_path, env=os.environ | env, text=True)
    for words in (
        ["export", "/?horizon=12&policy=pwa", "-o", "view.html"],
        ["study", "--fresh", "1", "--policy", "pwa", "--report", "report"],
    ):
        subprocess.run([sys.executable, "-m", "amcore", *words], cwd=tmp_path, env=os.environ | env, check=True)
    assert (tmp_path / "report" / "table-1.tex").exists()
    (saved := context.new_page()).goto((tmp_path / "view.html").as_uri())
    expect(saved.locator(".st-key-decision")).to_contain_text("this rule never waits")
    with serve((sys.executable, "-m", "amcore", "app"), tmp_path, env) as (url, _, log):
        page = visit("?sample=H36-uniform-S2&budget=50&compare=pwa", url)
        for name in PAGES[1:]:
            go(page, name)
            expect(page.locator(f".st-key-{LANDMARKS[name]}")).to_be_visible()
        assert not page.locator("[data-testid=stSidebarNav]").count() and "ScriptRunContext" not in log()
