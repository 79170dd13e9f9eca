import ast
import subprocess
import sys

from tests.browser.driver import ROOT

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
