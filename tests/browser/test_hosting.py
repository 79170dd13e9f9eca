"""What a shared server does when it is full, when a tab comes back, and after a push."""

import shutil
import sys

from playwright.sync_api import expect

from amcore import Shop, generate, simulate
from amcore.base.kernel_cache import FOLDER
from amcore.teaching.moments import decision_epochs
from tests.browser.actions import button, go, option, position, press, shows, upload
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


# A server that is always behind with a crowd, and so works out only what is looked at.
CROWDED = """
from streamlit.web.cli import main
from amcore.server import hall, job_queue
hall.CROWD, hall.BUSY, job_queue.IN_A_CROWD = 0, -1, 0
main()
"""


def test_in_a_crowd_the_simulator_opens_at_its_first_decision_and_every_control_still_works(context):
    decisions = decision_epochs(simulate(generate(Shop(36), 3), "mcts", 3))
    with serve((sys.executable, "-c", CROWDED, "run", "app.py")) as (url, _, log), context.new_page() as page:
        page.goto(f"{url}/?horizon=36&seed=3")
        shows(page, "Hour 0.")
        button(page, "Next →").click()
        button(page, "Next decision").click()
        shows(page, f"Hour {(second := next(epoch for epoch in decisions if epoch > 1))}.")
        button(page, "Play").click()
        page.wait_for_function("least => document.querySelector('.player').dataset.position > least", arg=second + 3)
        page.get_by_role("slider").fill("36")
        shows(page, "The end")
        assert not page.locator(".st-key-timeline").count()
        press(page, "Show the orders")
        expect(page.locator(".st-key-timeline")).to_contain_text("P1")
        assert position(page) == 36 and "Traceback" not in log()


def test_marks_survive_a_reload(visit):
    page = visit("Plan?now=2026-12-21+08:00")
    page.get_by_role("button", name="Started", exact=True).first.click()
    expect(button(page, "Forget them")).to_be_visible()
    settle(page)
    page.reload()
    expect(button(page, "Forget them")).to_be_visible()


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
