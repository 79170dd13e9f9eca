"""What a shared server does when it is full, when a tab comes back, and after a push."""

import shutil

from playwright.sync_api import expect

from amcore.base.kernel_cache import FOLDER
from tests.browser.actions import button, go, option, press, shows, upload
from tests.browser.driver import ROOT, free_port, serve, settle
from tests.server.test_job_queue import until

SHEET = "id,length,width,height,arrival\nlid,50,50,20,0\nbox,60,60,60,10\n"


def test_a_full_server_keeps_newcomers_waiting_and_a_restart_says_what_is_gone(visit):
    with serve(env={"AMCORE_VISITORS": "2"}, port=(port := free_port())) as (url, _, log):
        owner, other = visit("Orders?policy=pwa", url), visit("Play?horizon=36", url)
        upload(owner, SHEET)
        press(owner, "Use these orders")
        go(owner, "Play")
        press(owner, "Wait 1 h")
        (newcomer := owner.context.new_page()).goto(f"{url}/Play?horizon=24")
        expect(newcomer.locator(".st-key-full")).to_contain_text("This server is full")
        owner.reload()  # which ends its session, as a locked phone does
        shows(owner, "Hour 1 of")
        expect(owner.locator(".st-key-parts")).to_contain_text("lid")
        other.close()
        shows(newcomer, "Hour 0 of 24")
        newcomer.goto(owner.url)
        expect(newcomer.get_by_text("do not travel in a link, so")).to_be_visible()
        assert "Traceback" not in log()
    with serve(port=port):
        expect(owner.get_by_text("Your uploads and marks are gone")).to_be_visible(timeout=90_000)
        settle(owner)
        assert option(owner, "orders") is None


def test_marks_survive_a_reload(visit):
    page = visit("Plan?now=2026-12-21+08:00")
    page.get_by_role("button", name="Started", exact=True).first.click()
    expect(button(page, "Forget the marks")).to_be_visible()
    settle(page)
    page.reload()
    expect(button(page, "Forget the marks")).to_be_visible()


def test_a_push_changes_nothing_until_the_restart(visit, tmp_path):
    for name in ("amcore", "pages", ".streamlit", "sample_instances"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copy(ROOT / "app.py", tmp_path)
    (tmp_path / "amcore/zzz.py").write_text("print('imported', flush=True)")  # the last of the modules
    with serve(cwd=tmp_path, env={"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(FOLDER.parent)}) as (url, _, log):
        page = visit("Learn?topic=glossary", url)
        until(lambda: "imported" in log())
        for file in (tmp_path / "app.py", *tmp_path.glob("pages/*.py"), *tmp_path.glob("amcore/ui/*/*.py")):
            file.write_text("from amcore import something_new\n")
        page.close()
        shows(visit("Play?horizon=36", url), "Hour 0 of 36")
        assert "Traceback" not in log()
