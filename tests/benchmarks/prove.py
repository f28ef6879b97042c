"""Time `prove` on every test claim, start-up included: python -m tests.benchmarks.prove"""

import json
import statistics
import tempfile
from pathlib import Path

from tests.benchmarks.timing import best_seconds, run_python
from tests.recursions.cases import CASES

REPEATS = 2


def seconds_for(case, folder):
    keys = {
        "recursion": case.recursion,
        "initial": case.initial,
        "claim": case.bound,
        "from": case.start,
    }
    path = Path(folder) / "claim.toml"
    path.write_text("".join(f"{key} = {json.dumps(v)}\n" for key, v in keys.items() if v))
    runs = [run_python("-m", "ratecheck", "prove", path) for _ in range(REPEATS)]
    assert all(code == int(not case.is_true) for _, _, code in runs), case.name
    return min(seconds for seconds, _, _ in runs)


def main():
    peer = best_seconds(lambda: run_python("-c", "import sympy, flint"), 5)
    with tempfile.TemporaryDirectory() as folder:
        timings = sorted((seconds_for(case, folder), case.name) for case in CASES)
    median = statistics.median(seconds for seconds, _ in timings)
    print(f"importing SymPy and python-flint: {peer:.2f} s")
    print(f"median of {len(timings)} claims: {median:.2f} s, {median / peer:.1f} times that")
    for seconds, name in timings[-8:]:
        print(f"{name}: {seconds:.2f} s, {seconds / peer:.1f} times that")


if __name__ == "__main__":
    main()
