import json

import pytest

from amcore import read_scenario, simulate
from amcore.cli import main
from amcore.model.settings import make_shop


@pytest.fixture
def orders(tmp_path):
    path = tmp_path / "orders.csv"
    assert main(["generate", "--horizon", "36", "--pattern", "large-dominant", "--seed", "3", "-o", str(path)]) == 0
    return path


def lines(capsys, *args):
    assert main([*map(str, args), "--json"]) == 0
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_run_prints_one_line_for_each_file_and_policy(orders, capsys):
    flags = ["--horizon", "36", "--fine", "50", "--plate", "250x220x300", "--gap", "2", "--seed", "4"]
    results = lines(capsys, "run", orders, orders, "--policy", "pwb:6", "--policy", "mcts:100", *flags)
    assert [result["policy"] for result in results] == ["pwb:6", "mcts:100"] * 2
    shop = make_shop({"horizon": 36, "fine": 50, "plate": "250x220x300", "gap": 2})
    assert results[1]["profit"] == simulate(read_scenario(orders, shop), "mcts:100", 4).profit
    assert results[1]["file"] == str(orders) and results[1]["ms_per_decision"] > 0
    assert results[0]["batches"][0].keys() == {"epoch", "start", "end", "parts"}
    assert results[0]["batches"][0]["parts"][0].keys() == {"id", "x", "y", "rotated"}


def test_offline_prints_its_status_and_writes_the_model(orders, capsys, tmp_path):
    [result] = lines(capsys, "offline", orders, "--write-model", tmp_path / "model.lp")
    assert (result["status"], result["bound"]) == ("optimal", result["profit"]) and result["seconds"] > 0
    assert "Binaries" in (tmp_path / "model.lp").read_text()


def test_an_ambiguous_file_names_the_flag_that_settles_it(tmp_path, capsys):
    path = tmp_path / "doubt.csv"
    path.write_text("length;width;height;price\n50;50;50;1,234\n")
    assert main(["run", str(path)]) == 2
    assert "--decimal point|comma" in capsys.readouterr().err
    assert lines(capsys, "run", path, "--policy", "pwa", "--decimal", "point")[0]["revenue"] == 1234


def test_a_history_changes_what_lookahead_expects(orders, tmp_path, capsys):
    past = tmp_path / "past.csv"
    past.write_text("arrival,length,width,height,price\n0,95,95,60,9000\n1,95,95,60,9000\n")
    plain, informed = (
        lines(capsys, "run", orders, "--policy", "lookahead", *more)[0] for more in ([], ["--history", past])
    )
    assert plain["batches"] != informed["batches"]
    assert main(["run", str(orders), "--history", str(orders)]) == 2


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run missing.csv", "missing.csv: The file cannot be opened"),
        ("run ORDERS --policy best", "Unknown policy 'best'"),
        ("run ORDERS --plate 40x40x300", "too large for the 40×40×300 mm machine: P1"),
        ("run ORDERS --plate 250", "length x width x height"),
        ("run ORDERS --policy mcts:999999", "Search budget"),
        ("run ORDERS --what", "--what"),
        ("generate --horizon 1e9", "Horizon"),
        ("generate --rate-scale 50 --horizon 4000", "the limit is 2,000"),
        ("generate --seed -1", "Seed"),
        ("generate --pattern odd", "Arrival pattern"),
        ("generate -o /no/such/folder/x.csv", "No such file"),
        ("offline ORDERS --time-limit 0", "Time limit"),
        ("offline ORDERS --method guess", "guess"),
        ("study --sweep rate-scale", "freshly generated"),
    ],
)
def test_bad_input_exits_2_with_one_line(command, cause, orders, capsys):
    assert main(command.replace("ORDERS", str(orders)).split()) == 2
    out, err = capsys.readouterr()
    assert not out and err.count("\n") == 1 and cause in err
