"""Prepare a deployment that never compiles: `make cloud`.

It copies the app into a folder and compiles it there for any processor of this family. Run it with the Python, and on
the kind of system, that the server has. A server that differs ignores the compiled code.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).parents[1]
APP = ("app.py", "requirements.txt", "README.md", ".streamlit", "amcore", "pages", "sample_instances")
PINNED = ("numba", "llvmlite", "numpy")  # the compiled code is good for these versions alone
MARK = "amcore/compiled"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "dist" / "cloud")
    folder = parser.parse_args().folder.resolve()
    if folder == ROOT or (folder.exists() and any(folder.iterdir()) and not (folder / MARK).is_dir()):
        sys.exit(f"{folder} holds something else; name a new folder")
    (folder / MARK).mkdir(parents=True, exist_ok=True)
    for name in APP:  # a `.git` of the deployment's own stays
        if (ROOT / name).is_dir():
            shutil.rmtree(folder / name, ignore_errors=True)
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", "secrets.toml"))
        else:
            shutil.copyfile(ROOT / name, folder / name)
    (folder / MARK).mkdir()
    lines = [line for line in (ROOT / "requirements.txt").read_text().splitlines() if not line.startswith(PINNED)]
    (folder / "requirements.txt").write_text(
        "\n".join([*lines, *(f"{name}=={version(name)}" for name in PINNED)]) + "\n"
    )

    def python(*arguments: str) -> None:
        subprocess.run(
            [sys.executable, "-B", *arguments], cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}, check=True
        )

    python("-c", "from amcore.base.kernel_cache import SHIPPED; SHIPPED.mkdir()")
    print("Compiling, which takes about two minutes", flush=True)
    python("-m", "amcore.server.stages")
    # Bytecode too, checked against its source by content, since git keeps no times.
    python("-m", "compileall", "-q", "--invalidation-mode", "checked-hash", "amcore")
    built_for = f"Python {sys.version_info.major}.{sys.version_info.minor} on {platform.system()} {platform.machine()}"
    print(f"{folder} is ready for {built_for}. docs/deploy.md says how to publish it.")
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        print("Community Cloud runs Linux x86_64, so it would ignore this code and compile for itself.")


if __name__ == "__main__":
    main()
