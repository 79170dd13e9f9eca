"""Running one release until the server is restarted, though a push replaces the files under it.

Streamlit reads the pages again when the last visitor has left, while the modules that they import stay. A new page
would then meet an old package.
"""

import importlib
from pathlib import Path

from streamlit import runtime

import amcore
from amcore.server.shared import WARMUP

_NOT_FOR_PAGES = (
    *("amcore.__main__", "amcore.cli", "amcore.gym", "amcore.study.cluster", "amcore.charts.notebook"),
    "amcore._app",  # a wheel's copy of the pages, which importing would run
)


def keep_this_release() -> None:
    if runtime.exists() and type(server := runtime.get_instance()) is runtime.Runtime:  # and not a test's stand-in
        WARMUP.afterwards.append(_import_the_package)
        main, scripts = Path(server._main_script_path), server._script_cache
        scripts.clear = lambda: None  # type: ignore[method-assign]
        for page in (main, *main.with_name("pages").glob("*.py")):
            scripts.get_bytecode(str(page.resolve()))


def _import_the_package() -> None:
    """All modules that a page may ask for later, when their files could be newer ones."""
    package = Path(amcore.__file__).parent
    for file in sorted(package.rglob("*.py")):
        name = ".".join(file.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__")
        if not name.startswith(_NOT_FOR_PAGES):
            importlib.import_module(name)
