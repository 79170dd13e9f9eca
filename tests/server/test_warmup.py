import os
import shutil
import subprocess
import sys

from amcore.base import kernel_cache
from amcore.server import warmup
from amcore.server.scheduler import FairScheduler
from tests.browser.driver import ROOT
from tests.server.test_job_queue import until

# Whatever the pages call. It must need no kernel, and no types for one, beyond those that the stages called.
COVERAGE = """
import gc
from dataclasses import replace
from amcore.base.jit import Kernel
from amcore import *
from amcore.files.samples import sample
from amcore.nesting.steps import packing_steps
from amcore.offline import METHODS
from amcore.policies import POLICIES
import amcore, tempfile, warnings
from tests.helpers import CASES
from tests.rules.audit import Mix
from amcore.policies.mcts.search import TreeSearch
from amcore.reviewing import review
from amcore.server.stages import STAGES, needed_by
from amcore.teaching import examples, game, hints
from amcore.ui.search.frames import Watched, convergence
from amcore.ui.simulator.frames import frames

kernels = [each for each in gc.get_objects() if isinstance(each, Kernel)]
def loaded():
    return {(each.__name__, types) for each in kernels if each.compiled for types in each.compiled.signatures}

history = Demand.from_history(generate(Shop(72)).parts)
shops = Shop(30), Shop(12, demand=Demand.named(scale=15)), Shop(20, Machine(gap=2), demand=history, slot=0.5)
ruled = Mix(True, "daily 01:00-04:30", changeover=1, materials=("a", "b")).on(generate(Shop(20)))
textbook = generate(Shop(12, demand=Demand.named("textbook")))
for stage, (_, compile) in STAGES.items():
    compile()
    before = loaded()
    for scenario in (*map(generate, shops), sample("H36-uniform-S1"), ruled, textbook):
        shop, state = scenario.shop, game.Game(scenario).state
        for policy in (*POLICIES, *METHODS):
            if policy == 'bellman' and scenario is not textbook:
                continue
            if needed_by(policy)[-1] == stage and (scenario, policy) != (ruled, 'cbc-paper'):
                quick = f"{policy}:9" if policy.startswith(("mcts", "lookahead")) else policy
                run = solve_offline(scenario, policy, 0.5).run if policy in METHODS else simulate(scenario, quick)
                list(frames(run, True, range(shop.epochs + 1)))
        if stage == "offline":
            review(simulate(scenario, "pwa"), 0.3)
        if stage == "model":
            packing_steps(shop, scenario.parts[:9]), game.try_batch(shop, scenario.parts[:9])
        if stage == "search":
            curves = convergence(TreeSearch(30), shop, state, 1)
            list(Watched(scenario, state, TreeSearch(30), 1).frames(curves, range(150), ""))
        if stage == "lookahead":
            hints.hint(shop, state, 1)
            hints.why_wait(shop, state), hints.why_build(shop, state, game.try_batch(shop, state.queue[:1])[0])
    if stage == "offline":
        warnings.simplefilter("ignore")
        flags = {"now": "2027-03-22 07:00", "shifts": "Mon-Fri 07:00-16:00", "pattern": "uniform", "effort": 0.1}
        flags |= {"plate": "250x250x325", "changeover": 4, "quote": CASES / "easter-rush-order.csv"}
        amcore.plan(CASES / "status-column.csv", **flags), amcore.plan(CASES / "status-column.csv", pin="A", **flags)
        amcore.plan(CASES / "late-backlog.csv", **flags)
        with tempfile.NamedTemporaryFile("w", suffix=".csv") as machines:
            print("name,closed", "A,2027-03-23", "B,", sep=chr(10), file=machines, flush=True)
            amcore.plan(CASES / "easter-backlog.csv", machines=machines.name, operators=1, **flags)
    assert loaded() == before, (stage, [name for name, _ in loaded() - before])
"""


def python(code, cwd=ROOT, **env):
    done = subprocess.run([sys.executable, "-c", code], cwd=cwd, env=os.environ | env, capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return done.stdout.strip()


def test_each_stage_compiles_all_that_its_work_calls():
    python(COVERAGE)


def test_what_is_asked_for_is_compiled_first(monkeypatch, tmp_path):
    order = []
    monkeypatch.setattr(kernel_cache, "FOLDER", tmp_path)
    monkeypatch.setattr(warmup.Warmup, "_compile", lambda self, stage, *_: order.append(stage) or True)
    monkeypatch.setattr(warmup, "PATIENCE", 600)
    (tmp_path / "search.ready").touch()
    background = warmup.Warmup()
    assert background.missing(["model", "search", "offline"]) == ["model", "offline"]
    background.start(FairScheduler(1))
    until(lambda: len(order) == 4)
    assert order == ["model", "offline", "localsearch", "lookahead"]


def test_a_shipped_cache_moves_with_the_app_and_is_ignored_if_it_does_not_match(tmp_path):
    here, there = tmp_path / "here", tmp_path / "there"
    shutil.copytree(ROOT / "amcore", here / "amcore", ignore=shutil.ignore_patterns("__pycache__"))
    draw = "from amcore.model.chance import *; print(random(stream(1)), sum(random.compiled.stats.cache_hits.values()))"

    def run(folder):
        return python(draw, folder, PYTHONPATH=str(folder), NUMBA_CACHE_DIR=str(tmp_path / "elsewhere")).split()

    python("from amcore.base.kernel_cache import SHIPPED; SHIPPED.mkdir(parents=True)", here, PYTHONPATH=str(here))
    number, hits = run(here)
    here.rename(there)
    assert (hits, run(there)) == ("0", [number, "1"])
    for file in (there / "amcore" / "compiled").rglob("chance.random*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    assert run(there) == [number, "0"]
    with (there / "amcore" / "nesting" / "skyline.py").open("a") as source:
        source.write("# an edit to any kernel's file\n")
    assert run(there) == [number, "0"]


def test_cache_paths_leave_room_on_windows():
    python("import amcore; amcore.simulate(amcore.generate(amcore.Shop(9)), 'mcts:5')")
    assert (
        20 < max(len(str(path.relative_to(kernel_cache.FOLDER.parent))) for path in kernel_cache.FOLDER.iterdir()) < 80
    )
