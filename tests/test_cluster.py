"""Sweeps on a real Dask cluster, which these tests start on this machine."""

import os
import socket

import pytest
from distributed import LocalCluster

from tests.forecasting import test_blend
from tsnotes import evaluation, immune, wavelets
from tsnotes.commands.main import main
from tsnotes.core.parallel import cluster
from tsnotes.statistical import AR

# Dask leaves sockets and deprecated calls of its own behind.
pytestmark = [pytest.mark.filterwarnings("ignore"), pytest.mark.slow]


@pytest.fixture(scope="module")
def address():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as local:
        yield local.scheduler_address


def test_bases_and_markets_equal_the_serial_results(address, tmp_path, capsys):
    panel, bases = immune.simulate(800, 8, shared=4, decoys=0, lone=0).panel, ["base", "related1"]
    markets = {seed: wavelets.simulate(days=3, seed=seed).prices for seed in range(3)}
    with cluster(address):
        card, cards = (
            immune.scorecard(panel, bases, n_jobs=-1),
            wavelets.scorecards(markets, n_jobs=-1),
        )
    assert card.table.equals(immune.scorecard(panel, bases).table)
    assert cards.equals(wavelets.scorecards(markets))

    panel.to_csv(tmp_path / "a.csv")
    command = ["immune", str(tmp_path / "a.csv"), "--column", "base", "--column", "related1"]
    assert main([*command, "--scheduler", address]) == 0
    assert repr(card) in capsys.readouterr().out


def test_a_backtest_survives_the_loss_of_a_worker(address, walks, tmp_path):
    marker, home = tmp_path / "died", os.getpid()

    class Fatal(AR):
        def _fit(self, y, exog):
            if os.getpid() != home and not marker.exists():
                marker.touch()
                os._exit(1)
            super()._fit(y, exog)

    with cluster(address):
        result = evaluation.backtest({"a": AR(2), "b": Fatal()}, walks, origins=9, n_jobs=-1)
    assert marker.exists()
    assert result.forecasts.equals(
        evaluation.backtest({"a": AR(2), "b": AR()}, walks, origins=9).forecasts
    )


def test_forecasts_equal_the_serial_results(address, tmp_path, capsys):
    test_blend.walks(250, 20).add_prefix("s").round(2).to_csv(tmp_path / "a.csv", index=False)
    command = ["forecast", str(tmp_path / "a.csv"), "--steps", "2"]
    assert main(command) == 0
    serial = capsys.readouterr().out
    assert main([*command, "--scheduler", address]) == 0
    assert capsys.readouterr().out == serial


def test_an_absent_scheduler_is_one_clear_error():
    with socket.socket() as ours:  # bound but not listening, so nothing else can have the port
        ours.bind(("127.0.0.1", 0))
        absent = cluster(f"127.0.0.1:{ours.getsockname()[1]}", timeout=0.5)
        with pytest.raises(ValueError, match="No Dask scheduler answers"), absent:
            pass
