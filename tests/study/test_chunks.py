import math
import socket
import subprocess
import sys
import time
from itertools import count, islice

import pytest

from sirtui.errors import SolveError
from sirtui.scenario.library import preset
from sirtui.study import cluster
from sirtui.study.chunks import map_chunks
from sirtui.study.grid import Grid, parse_sweep_values
from tests.commands import sirtui


@pytest.mark.parametrize("options", [{"jobs": 1}, {"jobs": 3}, {"jobs": 2, "nogil": False}])
def test_results_come_in_order(options):
    assert list(map_chunks(math.isqrt, (n * n for n in range(30)), **options)) == list(range(30))


def test_only_a_few_chunks_are_drawn_ahead():
    endless = count()
    assert list(islice(map_chunks(abs, endless, jobs=2), 5)) == [0, 1, 2, 3, 4]
    assert next(endless) <= 10


def test_a_failure_reaches_the_caller():
    with pytest.raises(ValueError, match="domain|nonnegative"):  # noqa: RUF043
        list(map_chunks(math.sqrt, [1, 4, -1], jobs=2))


@pytest.fixture
def scheduler(tmp_path):
    """A scheduler on loopback, with no workers yet."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "silence_logs": 50}
    own = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs=own, local_directory=str(tmp_path), **options) as local:
        yield local


@pytest.fixture
def workers(scheduler, tmp_path):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address, "--host", "127.0.0.1"]
    command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command += ["--local-directory", str(tmp_path)]
    started = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
    try:
        deadline = time.monotonic() + 90
        while len(scheduler.scheduler.workers) < 2:
            assert time.monotonic() < deadline, "the workers did not start"
            time.sleep(0.05)
        yield started
    finally:
        for worker in started:
            worker.kill()
            worker.wait()


def test_a_cluster_gives_identical_rows_although_a_worker_is_killed(scheduler, workers, monkeypatch):
    monkeypatch.setattr("sirtui.study.variants._CHUNK_SECONDS", 0.005)
    town = preset("town")
    grid = Grid(town, (parse_sweep_values(town, "r0=0.5:6:100"), parse_sweep_values(town, "gamma=0.05:0.5:15")))
    expected = [rows.text for rows in grid.rows(jobs=1)]
    remote = grid.rows(scheduler.scheduler_address)
    found = [rows.text for rows in islice(remote, 3)]
    workers[0].kill()
    found += [rows.text for rows in remote]
    assert len(expected) > 12
    assert found == expected
    assert len(scheduler.scheduler.workers) == 1
    command = ("sweep", "--vary", "r0=1:3:5")
    assert sirtui(*command, "--scheduler", scheduler.scheduler_address) == sirtui(*command)


def test_a_scheduler_with_no_workers_is_reported(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_WITHOUT_WORKERS", 0.1)
    with pytest.raises(SolveError, match="has no workers"):
        list(map_chunks(abs, [1], scheduler=scheduler.scheduler_address))


def test_an_unreachable_scheduler_is_a_short_error(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
    ran = sirtui("sweep", "--vary", "r0=1,2", "--scheduler", address, "-o", tmp_path / "out.csv")
    assert (ran.status, ran.err.count("\n")) == (1, 1)
    assert f"No Dask scheduler answers at '{address}'" in ran.err
    assert not list(tmp_path.iterdir())


def test_without_the_extra_the_remedy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = sirtui("sweep", "--vary", "r0=1,2", "--scheduler", "never used")
    assert (ran.status, ran.out) == (2, "")
    assert "dask[distributed]" in ran.err
