import sys

import pulp
import pytest

from amcore import InputError, Shop, generate, solve_offline
from amcore.offline.milp import runner
from tests.helpers import tiny

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins for CBC are shell scripts")


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes PuLP's own CBC one for another processor, and puts a script on PATH."""

    def write(name, content):
        (tmp_path / name).write_bytes(content)
        (tmp_path / name).chmod(0o755)
        runner.find_cbc.cache_clear()

    real = runner.cbc_path()
    write("foreign", b"\xcf\xfa\xed\xfe" + bytes(60))
    monkeypatch.setattr(pulp.apis.coin_api, "pulp_cbc_path", str(tmp_path / "foreign"))
    monkeypatch.setenv("PATH", str(tmp_path))
    yield lambda script: write("cbc", f"#!/bin/sh\n{script.format(real=real)}\n".encode())
    runner.find_cbc.cache_clear()


def test_a_bundled_cbc_that_cannot_run_gives_way_to_the_one_on_path(install):
    install('exec {real} "$@"')
    assert solve_offline(generate(Shop(36)), "cbc").status == "optimal"


@pytest.mark.usefixtures("install")
def test_without_any_cbc_the_remedy_is_named_and_exact_still_works():
    with pytest.raises(InputError, match="brew install cbc"):
        solve_offline(generate(Shop(36)), "cbc")
    assert solve_offline(generate(Shop(36)), "exact").status == "optimal"


@pytest.mark.parametrize("method", ["cbc", "cbc-paper"])
@pytest.mark.parametrize(
    ("failure", "words"),
    [("kill -SEGV $$", "signal 11"), ("echo oops; exit 3", "code 3 after “oops”"), ("true", "no solution")],
)
def test_a_cbc_that_crashes_is_reported(install, method, failure, words):
    install(f'[ "$1" = -quit ] && exec {{real}} "$@"\n{failure}')
    with pytest.raises(InputError, match=words):
        solve_offline(tiny(Shop(7), 0), method)
