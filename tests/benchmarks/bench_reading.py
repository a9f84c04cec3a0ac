"""Reading large files: CPU time against a bare pass of `csv.reader`, and peak memory, as the file grows.

Run with `python -m tests.benchmarks.bench_reading [MEGABYTES ...]`.
"""

import csv
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from itertools import count
from pathlib import Path

from sirtui.tables.edges import read_edges
from sirtui.tables.preview import preview
from sirtui.tables.selection import Selection
from sirtui.tables.series import read_series

DAYS = [str(date(2020, 1, 1) + timedelta(day)) for day in range(1000)]


def long_blocks():
    yield "code,place,date,cases,deaths,rate,tests,population\n"
    for n in count():
        yield "".join(
            f"C{n},Place {n},{day},{d * 7},{d // 9},{d / 7:.4f},,{n + 50_000}\n" for d, day in enumerate(DAYS)
        )


def wide_blocks():
    yield f"place,{','.join(DAYS)}\n"
    for n in count():
        yield f"Place {n},{','.join(str(d * n) for d in range(len(DAYS)))}\n"


def case_blocks():
    yield "id,onset,age,sex,district\n"
    for n in count():
        yield "".join(f"case-{n}-{d},{day},{d % 90},{'fm'[d % 2]},District {n % 400}\n" for d, day in enumerate(DAYS))


def edge_blocks():
    draw = random.Random(1).randrange
    while True:
        yield "".join(f"{draw(10**6)},{draw(10**6)}\n" for _ in range(1000))


JOBS = {
    "long, one place": (long_blocks, read_series, Selection(column="cases", where=(("place", "Place 7"),))),
    "long, all summed": (long_blocks, read_series, Selection(column="cases", sum=True)),
    "long, preview": (long_blocks, preview),
    "wide, one place": (wide_blocks, read_series, Selection(where=(("place", "Place 7"),))),
    "one row a case": (case_blocks, read_series, Selection(count=True)),
    "edge list": (edge_blocks, read_edges),
}


def measure(job, path):
    """Seconds for the job and for the baseline, and the peak memory of this process in MB."""
    _, reader, *arguments = JOBS[job]
    started = time.process_time()
    with path.open(newline="") as file:
        deque(csv.reader(file), maxlen=0)
    between = time.process_time()
    reader(path, *arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.process_time() - between, between - started, peak


def main():
    sizes = [int(size) for size in sys.argv[1:]] or [10, 100]
    print(f"{'job':18} {'MB':>5} {'seconds':>8} {'ms/MB':>7} {'x csv':>6} {'peak MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        for job, (blocks, *_) in JOBS.items():
            for size in sizes:
                path = Path(folder) / f"{blocks.__name__}-{size}.csv"
                if not path.exists():
                    with path.open("w") as file:
                        for block in blocks():
                            if file.tell() + len(block) > size * 1e6:
                                break
                            file.write(block)
                # A fresh process, so that the peak is this job's alone.
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    seconds, baseline, peak = pool.submit(measure, job, path).result()
                pace, ratio = seconds / size * 1e3, seconds / baseline
                print(f"{job:18} {size:5} {seconds:8.2f} {pace:7.1f} {ratio:6.1f} {peak:8.0f}")


if __name__ == "__main__":
    main()
