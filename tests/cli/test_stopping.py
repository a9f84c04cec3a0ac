"""A real process that is stopped, or runs out of disk, leaves the older file as it was."""

import os
import resource
import signal
import subprocess
import sys
import time

import pytest

STIFF = "sweep --model seirs --days 36500 --set seasonality=0.3 --gamma 3000 --vary beta=5000:9000:20000"


def start(command, folder, prepare):
    (folder / "out.csv").write_text("old")
    words = [sys.executable, "-m", "sirtui", *command.split(), "-o", folder / "out.csv"]
    plain = os.environ | {"SIRTUI_NO_NUMBA": "1"}
    return subprocess.Popen(words, env=plain, stderr=subprocess.PIPE, text=True, preexec_fn=prepare)


def assert_untouched(folder):
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"out.csv": "old"}


@pytest.mark.parametrize(
    ("command", "number"),
    [
        (f"{STIFF} --jobs 2", signal.SIGINT),
        ("ensemble --runs 1M", signal.SIGTERM),
        ("export --step 2e-5", signal.SIGINT),
    ],
)
def test_a_signal_does_not_wait_for_the_work_under_way(command, number, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    with start(command, folder, lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        try:
            while process.poll() is None and not list(folder.glob(".*.part")):
                time.sleep(0.05)
            time.sleep(1)
            process.send_signal(number)
            assert "Traceback" not in process.communicate(timeout=20)[1]
        finally:
            process.kill()
    assert process.returncode == 128 + number
    assert_untouched(folder)


def test_a_full_disk_is_an_error_that_names_the_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    with start("export", folder, lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))) as process:
        assert "Cannot write" in process.communicate(timeout=60)[1]
    assert process.returncode == 1
    assert_untouched(folder)
