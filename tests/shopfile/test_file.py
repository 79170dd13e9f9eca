import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from amcore.cli import main
from amcore.shopfile import schema
from amcore.shopfile.store import ShopFile
from tests.shopfile.conftest import SHEET, homes

EXAMPLE = Path(__file__).with_name("shop-v1.db")

# Forks once for each SQL statement of a write, and kills the child there. With so small a cache, the pages that have
# changed reach the file before the commit.
KILLER = """
import itertools, os, shutil, signal, sqlite3, sys
from pathlib import Path
from amcore.shopfile.store import ShopFile

folder, connect = Path(sys.argv[1]), sqlite3.connect
def change(records):
    records.facts.answers = {f"header {i}": {"unit": "x" * 9000} for i in range(9)}
    for line in records.lines:
        records.change(line, quantity=9)
    return "changed"

for fatal in range(1, 500):
    path = folder / f"{fatal}.killed"
    if (folder / "shop.db").exists():
        shutil.copy(folder / "shop.db", path)
    if not (child := os.fork()):
        seen = itertools.count(1)
        def traced(*args, **more):
            db = connect(*args, **more)
            db.execute("PRAGMA cache_size = 1")
            db.set_trace_callback(lambda _: next(seen) == fatal and os.kill(os.getpid(), signal.SIGKILL))
            return db
        sqlite3.connect = traced
        ShopFile(path).update(change)
        os._exit(0)
    if not os.waitpid(child, 0)[1]:
        break
"""
COUNTER = """
import sys
from pathlib import Path
from amcore.shopfile.store import ShopFile

def change(records):
    records.facts.touched += 1
    return "counted"

for _ in range(int(sys.argv[2])):
    ShopFile(Path(sys.argv[1])).update(change)
    print(flush=True)
"""


def contents(path):
    records = ShopFile(path).read()
    return records.revision, repr(records.facts), repr(records.lines)


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
@pytest.mark.parametrize("exists", [True, False])
def test_killed_at_any_statement_the_file_is_old_or_new(shop, exists):
    if exists:
        shop.take(SHEET)
    old = contents(shop.path)
    subprocess.run([sys.executable, "-c", KILLER, shop.folder], check=True)
    *killed, whole = sorted(shop.folder.glob("*.killed"), key=lambda path: int(path.stem))
    assert len(list(shop.folder.glob("*-journal"))) > 5  # so many were cut short in the middle of writing
    assert {contents(path) for path in killed} == {old} != {contents(whole)}


def test_killed_at_any_moment_no_finished_write_is_lost(shop):
    shop.take(SHEET)
    for writes in range(1, 6):
        before = shop.records.facts.touched
        with subprocess.Popen([sys.executable, "-c", COUNTER, shop.path, "99999"], stdout=subprocess.PIPE) as writer:
            for _ in range(7 * writes):
                writer.stdout.readline()
            writer.kill()
        assert len(shop.steps) - 1 == shop.records.facts.touched >= before + 7 * writes


def test_processes_and_threads_write_at_once_without_losing_a_change(shop):
    def change(records):
        records.facts.touched += 1
        return "counted"

    writers = [subprocess.Popen([sys.executable, "-c", COUNTER, shop.path, "40"], stdout=subprocess.PIPE) for _ in "ab"]
    writers[0].stdout.readline()
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: ShopFile(shop.path).update(change), range(40)))
    assert [(writer.communicate(), writer.returncode)[1] for writer in writers] == [0, 0]
    assert shop.records.facts.touched == 120 == len(shop.steps)


def test_a_mark_made_during_a_search_is_kept(shop, monkeypatch):
    from amcore.cli import plan as planning
    from amcore.shopfile import marks

    shop.take(SHEET)
    search, others = planning.next_plan, [lambda records: marks.start(records, 1, shop.now)]
    monkeypatch.setattr(
        planning, "next_plan", lambda *task: (others and ShopFile(shop.path).update(others.pop()), search(*task))[1]
    )
    result = shop.take(SHEET + "A3,Pin,5,5,5,90,Ti64,1,\n")
    assert homes(result).keys() == {"Base", "Pin"} and result["running"][0]["id"] == 1


def sql(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        for statement in statements:
            db.execute(statement)


def overwrite(path, at, data):
    with path.open("r+b") as file:
        file.seek(at)
        file.write(data)


SPOILT = {
    "text": (lambda path: path.write_text(SHEET), "not a shop file"),
    "zeros": (lambda path: overwrite(path, 0, bytes(4096)), "not a shop file"),
    "foreign": (
        lambda path: (path.unlink(), sql(path, "PRAGMA journal_mode = WAL", "CREATE TABLE a (b)")),
        "not a shop",
    ),
    "cut off": (lambda path: path.write_bytes(path.read_bytes()[:9000]), "is damaged"),
    "overwritten": (lambda path: overwrite(path, 4 * 4096, b"\xff" * 5000), "is damaged"),
    "a table gone": (lambda path: sql(path, "DROP TABLE builds"), "is damaged"),
    "a cell spoilt": (lambda path: sql(path, "UPDATE builds SET spots = '[['"), "is damaged"),
    "a wrong type": (lambda path: sql(path, "UPDATE lines SET quantity = 'many'"), "is damaged"),
    "a fact spoilt": (lambda path: sql(path, "UPDATE facts SET value = '7' WHERE name = 'basis'"), "is damaged"),
    "a line gone": (lambda path: sql(path, "DELETE FROM lines WHERE id = 1"), "is damaged"),
    "newer": (lambda path: sql(path, f"PRAGMA user_version = {schema.VERSION + 1}"), "newer Print or Wait"),
    "read-only": (lambda path: path.chmod(0o444), "read-only"),
}


@pytest.mark.parametrize("how", SPOILT)
def test_a_file_that_cannot_be_used_gets_its_cause_and_is_left_untouched(shop, how):
    shop.take(SHEET)
    spoil, words = SPOILT[how]
    spoil(shop.path)
    before = {path: path.read_bytes() for path in shop.folder.iterdir()}
    for command in (["plan"], ["plan", shop.folder / "orders.csv"], ["mark", "done", 1], ["undo"], ["app"]):
        assert words in shop.run(*command, code=2)
    assert {path: path.read_bytes() for path in shop.folder.iterdir()} == before


def test_a_file_that_is_not_there_is_not_made_by_mistake(shop):
    assert all(
        "There is no shop file" in shop.run(*words, code=2) for words in (["plan"], ["mark", "done", 1], ["undo"])
    )
    assert not shop.path.exists()
    shop.path = shop.folder / "nowhere" / "shop.db"
    assert "check that its folder exists" in shop.take(SHEET, code=2)


def test_a_shop_file_is_no_sheet(shop):
    shop.take(SHEET)
    assert "named with --shop" in shop.plan(shop.path, code=2)


def test_the_example_of_version_1_opens_whole(shop):
    shutil.copy(EXAMPLE, shop.path)
    shop.path.chmod(0o644)
    result = shop.plan(now="2027-03-23 08:00")
    assert homes(result) == {"Clip#2": 4, "Rush#1": 3, "Rush#2": 3} and result["running"][0]["parts"] == ["Base"]
    assert [line.made for line in shop.records.lines.values() if line.name == "Clip"] == [(1, 3, 4)]
    assert result["operators"] == 1 and "started" in shop.run("undo")


def test_version_1_keeps_its_history_and_its_failed_copies(shop):
    shutil.copyfile(EXAMPLE, shop.path)
    with closing(sqlite3.connect(shop.path)) as db:
        lines, steps = (
            db.execute("SELECT * FROM lines").fetchall(),
            db.execute("SELECT moment, words FROM steps").fetchall(),
        )
    assert [tuple(schema.row_of("lines", *each)[:26]) for each in sorted(shop.records.lines.items())] == [
        row[:26] for row in lines
    ]
    assert shop.steps == steps and [line.failed for line in shop.records.lines.values() if line.failed] == [(2,)]
    before, undone = shop.records.lines, 0
    while ShopFile(shop.path).next_steps()[0]:
        undone += bool(shop.run("undo") and shop.records.lines)
    assert undone > 2 and all(shop.run("redo") for _ in range(undone)) and shop.records.lines == before


def test_the_tables_are_those_of_this_version(shop):
    def tables(path):
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as db:
            return {*db.execute("SELECT sql FROM sqlite_master"), *db.execute("PRAGMA user_version")}

    shop.take(SHEET)
    ShopFile(upgraded := shutil.copyfile(EXAMPLE, shop.folder / "old.db")).read()
    assert tables(shop.path) == tables(upgraded) == tables(EXAMPLE.with_name("shop-v2.db")), "it needs a new version"


@pytest.mark.parametrize("flags", [[], ["--server.address", "127.0.0.2"], ["--server.address=127.0.0.2"]])
def test_the_app_stays_on_this_computer_unless_told_and_then_warns(shop, monkeypatch, flags):
    started = []
    monkeypatch.setattr("streamlit.web.cli.main", lambda words, **_: started.extend(words[2:]))
    monkeypatch.setattr(ShopFile, "served", None)
    assert main(["app", "--shop", str(shop.path), *flags]) == 0 and ShopFile.served.path == shop.path
    assert started == (flags or ["--server.address", "127.0.0.1"])
    assert ("There is no login" in shop.capsys.readouterr().err) == bool(flags)
