"""Whole commands against the time that Python takes to import numpy and scipy.integrate, with a warm cache.

Run as `python -m tests.benchmarks.bench_commands [COUNTRY.toml]`. With no file, the country's 16 ages are made up.
The environment variable ROUNDS says how often each is timed.
"""

import os
import resource
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROUNDS = int(os.environ.get("ROUNDS", "3"))
BASELINE = [sys.executable, "-c", "import numpy, scipy.integrate"]
SIRTUI = [sys.executable, "-c", "from sirtui.cli.main import run; run()"]
JOBS = (
    "ensemble --runs 1000",
    "ensemble --runs 20000",
    "summary on-off --r0 2..3",
    "fit boarding-school --posterior",
    "summary COUNTRY --r0 2..3",
    "seek COUNTRY --vary lockdown.reduce --minimize deaths",
)


def made_up_country():
    ages = np.arange(16)
    contacts = (0.2 + 4 * np.exp(-abs(ages[:, None] - ages))).round(4).tolist()
    return f"""
model = "hospital"
population = 67e6
days = 365
capacity = 4000
interventions = [{{ start = 60, duration = 60, reduce = 0.5 }}, {{ start = 30, vaccinate = 200000 }}]
initial = {{ I = 10000 }}
parameters = {{ r0 = 2.5 }}
groups = {{ sizes = {[1 / 16] * 16}, contacts = {contacts} }}
"""


def seconds(command):
    """On the clock, and of the processor."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    wall = time.perf_counter() - started
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    with tempfile.TemporaryDirectory() as folder:
        country = Path(folder, "country.toml")
        country.write_text(made_up_country())
        path = sys.argv[1] if len(sys.argv) > 1 else str(country)
        print(f"{'':56}{'seconds':>8}{'ratio':>7}{'of CPU':>8}")
        for job in JOBS:
            command = [*SIRTUI, *(path if word == "COUNTRY" else word for word in shlex.split(job))]
            seconds(command)  # This fills the cache.
            rounds = np.array([(seconds(BASELINE), seconds(command)) for _ in range(ROUNDS)])
            wall, cpu = np.median(rounds[:, 1] / rounds[:, 0], axis=0)
            print(f"{job:56}{statistics.median(rounds[:, 1, 0]):8.2f}{wall:7.1f}{cpu:8.1f}", flush=True)


if __name__ == "__main__":
    main()
