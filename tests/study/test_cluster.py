import pandas as pd
import pytest
from distributed import LocalCluster

from amcore.cli import main
from amcore.study import cluster, journal

COMMAND = ["study", "--fresh", "12", "--horizon", "36", "--policy", "mcts:300"]


@pytest.mark.parametrize(("loss", "words"), [("workers", "no worker"), ("scheduler", "was lost")])
def test_a_lost_cluster_gives_a_message_and_finished_runs_are_kept(loss, words, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "PATIENCE", 2)
    output, add = ["-o", str(tmp_path / "runs.csv")], journal.Journal.add
    with LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as local:

        def add_and_lose(self, row):
            add(self, row)
            if len(self.rows) == 2:
                local.scale(0) if loss == "workers" else local.close()

        with monkeypatch.context() as patch:
            patch.setattr(journal.Journal, "add", add_and_lose)
            assert main([*COMMAND, *output, "--scheduler", local.scheduler_address]) == 2
    assert words in capsys.readouterr().err and 2 <= len(pd.read_csv(tmp_path / "runs.csv")) < 12
    assert main([*COMMAND, *output]) == 0 and len(pd.read_csv(tmp_path / "runs.csv")) == 12
