"""Time a search on one core and on two, start-up included: python -m tests.benchmarks.search"""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import run_python

STATEMENT = "sucag.eq25"


def timed(examples, jobs, folder):
    path = Path(folder) / f"{jobs}.json"
    options = ["--examples", examples, "--jobs", jobs, "--out", path]
    seconds, _, code = run_python("-m", "ratecheck", "falsify", STATEMENT, *options)
    assert code == 0
    return seconds, path.read_text()


def main():
    for examples in sys.argv[1:] or [2000]:
        with tempfile.TemporaryDirectory() as folder:
            (one, alone), (two, shared) = (timed(examples, jobs, folder) for jobs in (1, 2))
        assert alone == shared
        print(
            f"{STATEMENT}, {examples} examples: {one:.1f} s with one job, {two:.1f} s with two, "
            f"{one / two:.2f} times as fast"
        )


if __name__ == "__main__":
    main()
