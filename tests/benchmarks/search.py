"""Time a search on one core and on two, start-up included: python -m tests.benchmarks.search

The peer is two separate searches of half the size, run at once. It shows what a second core is
worth on this machine.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.benchmarks.timing import best_seconds, run_python

STATEMENT = "sucag.eq25"
ROUNDS = 2


def search(path, examples, jobs=1, seed=0):
    options = ["--examples", examples, "--jobs", jobs, "--seed", seed, "--out", path]
    _, _, code = run_python("-m", "ratecheck", "falsify", STATEMENT, *options)
    assert code == 0


def two_halves(folder, examples):
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda seed: search(folder / f"half{seed}", examples // 2, 1, seed), (0, 1)))


def main(examples=2000):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        runs = [
            lambda: search(folder / "alone", examples),
            lambda: search(folder / "shared", examples, jobs=2),
            lambda: two_halves(folder, examples),
        ]
        rounds = [[best_seconds(run, 1) for run in runs] for _ in range(ROUNDS)]
        assert (folder / "alone").read_text() == (folder / "shared").read_text()
    one, two, halves = map(min, zip(*rounds, strict=True))
    print(f"{STATEMENT}, {examples} examples, one job: {one:.1f} s")
    print(f"two jobs: {two:.1f} s, {one / two:.2f} times as fast")
    print(f"two separate halves: {halves:.1f} s, {one / halves:.2f} times as fast")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
