import ast
import base64
import subprocess
import sys
import zlib
from urllib.parse import parse_qsl

import pytest

from amcore.offline import METHODS
from amcore.policies import POLICIES
from tests.browser.driver import ROOT
from tests.ui.test_random_links import open_pages, sent_to

TOGETHER = """
import sys
from concurrent.futures import ThreadPoolExecutor
import streamlit
sys.setswitchinterval(1e-5)
list(ThreadPoolExecutor(20).map(lambda source: exec(source, {}), sys.argv[1:]))
"""


def test_a_new_server_can_import_all_pages_at_once():
    pages = (ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "app.py", *(ROOT / "pages").glob("*.py")))
    imports = [
        "\n".join(ast.unparse(n) for n in page.body if isinstance(n, ast.Import | ast.ImportFrom)) for page in pages
    ]
    assert all(next(line for line in source.splitlines() if "amcore" in line) == "import amcore" for source in imports)
    subprocess.run([sys.executable, "-c", TOGETHER, *imports, *imports], cwd=ROOT, check=True)


@pytest.mark.parametrize("policy", [*POLICIES, *METHODS, "mcts-thompson-widening-sound-max"])
def test_every_policy_opens_on_the_simulator(policy):
    small = {"pattern": "textbook", "horizon": "8", "budget": "20", "futures": "4", "time-limit": "1"}
    [app] = open_pages(small | {"policy": policy}, ["Simulator"])
    assert not app.exception and not app.error


# Each as 4f1a6ea showed it.
@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("?epoch=72", "profit 3,549 CNY"),
        ("?fine=50&policy=pwb&hours=6&epoch=72", "profit 2,369 CNY"),
        ("?horizon=36&seed=5&policy=lookahead&epoch=36", "profit 1,879 CNY"),
        ("?pattern=small-dominant&seed=2&epoch=72&lesson=Waiting+pays", "profit 2,093 CNY"),
        ("?horizon=36&seed=4&policy=mcts-unpruned&budget=300&epoch=36", "profit 1,381 CNY"),
    ],
)
def test_a_released_link_shows_the_same_run(link, words):
    [app] = open_pages(dict(parse_qsl(link[1:])), ["Simulator"])
    assert words in zlib.decompress(base64.b64decode(sent_to(app, "simulator")["frames"])).decode()
