from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.special import expit

import ratecheck
from solvers import Dataset, synthetic
from solvers.files.reading import read_iterates

SAMPLES = Path(__file__).parents[1] / "samples"
EMBEDDED = synthetic.separable_with_bias(12, 4)
STEP = 0.0019


def foreign_ciag(data, step, steps, start, dtype=float, curvature=1):
    """CIAG as another program would write it. With `curvature=0` it is wrongly IAG."""
    X, y, x = (np.array(a, dtype) for a in (data.features, data.labels, start))
    centres, points = X @ x, [x]
    for k in range(steps):
        centres[k % len(y)] = X[k % len(y)] @ x
        miss = expit(-y * centres)
        slopes = -y * miss + curvature * miss * (1 - miss) * (X @ x - centres)
        points.append(x := x - dtype(step) * (slopes @ X + x))
    return np.array(points)


@cache
def iterates(dtype=float, stretch=1):
    return foreign_ciag(EMBEDDED, stretch * STEP, 100, np.zeros(4), dtype)


@pytest.fixture
def judge(tmp_path):
    def check(rows, style="%.17g", **options):
        if style == "npy":
            np.save(path := tmp_path / "t.npy", rows)
        else:
            np.savetxt(path := tmp_path / "t.txt", rows, style)
        return ratecheck.check("ciag", trace=path, **{"step": STEP} | options)

    return check


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [
        ("--step 0.0019", "holds"),
        ("--step 0.001 --batch 5 --l2 2", "holds"),
        ("--step 0.0001 --order uniform --seed 3", "holds"),
        ("--step 0.0019 --memory empty", "inapplicable"),
        ("--step 0.05", "inapplicable"),
    ],
)
def test_a_written_trace_is_judged_like_the_run_itself(cli, tmp_path, arguments, verdict):
    settings = [*arguments.split(), "--passes", 5]
    cli("run", "ciag", *settings, "--out", tmp_path / "t.csv")
    read = cli("check", "ciag", "--trace", tmp_path / "t.csv", "--json").json
    direct = cli("check", "ciag", *settings, "--json").json
    assert (read["verdict"], read["constants"]) == (verdict, direct["constants"])
    for found, expected in zip(read["statements"], direct["statements"], strict=True):
        assert (found["verdict"], found["judged"]) == (expected["verdict"], expected["judged"])
        assert found["worst_ratio"] == pytest.approx(expected["worst_ratio"])


def test_format_1_stays_readable():
    result = ratecheck.check(
        "ciag", data=SAMPLES / "three_rows.txt", trace=SAMPLES / "trace_format_1.csv"
    )
    assert (result.verdict, result.step, result.iterations) == ("holds", 0.05, 12)
    assert result.constants["K"] == 3


def test_a_flag_overrides_the_header_and_the_report_says_so(tmp_path):
    ratecheck.run("ciag", step=STEP, passes=2, memory="empty", out=(path := tmp_path / "t.csv"))
    result = ratecheck.check("ciag", trace=path, memory="full")
    assert result.verdict == "refuted"
    assert "header has memory = empty" in result.notes[-1]


@pytest.mark.parametrize("style", ["npy", "%.17g", "%.18e", "%.8f", "%.6g"])
def test_a_foreign_trace_holds_and_a_faulty_one_is_refuted(judge, style):
    assert judge(iterates(), style).verdict == "holds"
    assert judge(iterates(stretch=1.05), style).statements[1].verdict == "refuted"


def test_iag_passed_off_as_ciag_is_refuted_near_the_optimum(judge):
    rows = foreign_ciag(EMBEDDED, STEP, 1500, np.zeros(4), curvature=0)
    assert judge(rows, "%.10g").statements[1].violation.k > 100


def test_a_feature_that_no_row_has_hides_no_fault(judge):
    data = Dataset(np.pad(EMBEDDED.features, [(0, 0), (0, 1)]), EMBEDDED.labels)
    assert judge(np.pad(iterates(stretch=1.05), [(0, 0), (0, 1)]), data=data).verdict == "refuted"


@pytest.mark.parametrize("style", ["npy", "%.17g", "%.9g"])
def test_a_float32_solver_is_judged_as_one(judge, style):
    assert judge(iterates(np.float32), style).verdict != "refuted"
    assert judge(iterates(np.float32, stretch=1.05), style).verdict == "refuted"


def test_a_float32_solver_may_print_its_start_in_float64(judge):
    start = np.full(4, 0.1)
    rows = foreign_ciag(EMBEDDED, 1e-3, 50, start, np.float32)
    assert judge(np.vstack([start, rows[1:]]), step=1e-3).verdict == "holds"


@pytest.mark.parametrize("style", ["npy", "%.18e"])
def test_rounding_before_a_save_in_full_is_noticed(judge, style):
    result = judge(iterates().round(5), style)
    assert result.verdict == "holds"
    assert result.statements[1].judged == judge(iterates(), "%.5f").statements[1].judged


def test_too_few_digits_are_undecided_and_the_report_asks_for_more(judge):
    result = judge(iterates(), "%.1f")
    assert result.verdict == "undecided"
    assert "More digits are needed" in result.notes[-1]
    assert "digits" not in " ".join(judge(iterates()).notes)


def test_a_violation_near_the_floor_is_undecided(judge):
    rows = iterates().copy()
    rows[1:] += 1e-13
    result = judge(rows)
    assert result.verdict == "undecided"
    assert "cannot be run again" in result.statements[1].reason


def test_K_declares_the_delays_of_a_bare_trace(judge):
    assert judge(iterates(), K=0).statements[1].verdict == "refuted"
    assert judge(iterates(), K=30, passes=2).statements[1].judged == 23


PRINTERS = {
    "fixed": lambda row, n: " ".join(f"{x:.{n}f}" for x in row),
    "general": lambda row, n: ",".join(f"{x:.{n}g}" for x in row),
    "rounded": lambda row, n: ", ".join(repr(round(float(x), n)) for x in row),
    "truncated": lambda row, n: " ".join(f"{x:.30f}"[: n - 30] for x in row),
    "by width": lambda row, n: " ".join(
        f"{x:.{n + 3}f}" if abs(x) > 0.01 else f"{x:.{n}e}" for x in row
    ),
    "by column": lambda row, n: " ".join(f"{x:.{n + 5 * j}f}" for j, x in enumerate(row)),
    "padded": lambda row, n: " ".join(f"{round(float(x), n):.18e}" for x in row),
    "NumPy": lambda row, n: np.array2string(row, precision=n),
}


@settings(max_examples=25)
@example(printer="padded", digits=1, dtype=float, step=1e-7, spread=0, seed=1)
@example(printer="padded", digits=15, dtype=np.float32, step=1e-3, spread=30, seed=1)
@example(printer="NumPy", digits=1, dtype=float, step=1e-3, spread=1e-4, seed=1)
@example(printer="truncated", digits=17, dtype=np.float32, step=0.1, spread=0, seed=1)
@example(printer="by column", digits=1, dtype=float, step=1e-7, spread=0, seed=1)
@given(
    printer=st.sampled_from(sorted(PRINTERS)),
    digits=st.integers(1, 15),
    dtype=st.sampled_from([float, np.float32]),
    step=st.sampled_from([1e-7, 1e-3, 0.1]),
    spread=st.sampled_from([0, 1e-4, 30]),
    seed=st.integers(0, 99),
)
def test_printing_never_reads_as_a_violation(
    tmp_path_factory, printer, digits, dtype, step, spread, seed
):
    generator = np.random.default_rng(seed)
    data = Dataset(generator.normal(size=(3, 3)) * [1, 1e-3, seed % 2], [1, -1, 1])
    rows = foreign_ciag(data, step, 300, spread * generator.normal(size=3), dtype).astype(float)
    path = tmp_path_factory.mktemp("trace") / "t.txt"
    path.write_text("\n".join(PRINTERS[printer](row, digits) for row in rows))
    assert ratecheck.check("ciag", data=data, trace=path, step=step).verdict != "refuted"


@pytest.mark.parametrize(
    "content",
    [
        b"0.5,-2\n1e-3,4\n",
        "Run 7 of CIAG\r\nx1,x2\r\n0.5,-2,\r\n,,\r\n1E-3,4,".encode("utf-16"),
        '"a";"b"\n"0,5";"−2"\n0,001;4\n'.encode("utf-8-sig"),
        b"0,5\t-2\n0,001\t4\n",
        "# caf\xe9\n  .5\t-2.  # start\n\n1.0D-03   +4\n".encode("cp1252"),
        b"[0.5, -2.0]\n[0.001, 4.0]\n",
    ],
)
def test_spellings_of_one_trace(tmp_path, content):
    (path := tmp_path / "t").write_bytes(content)
    assert [block.values.tolist() for block in read_iterates(path, 2)] == [[[0.5, -2], [1e-3, 4]]]


TITLE = "# ratecheck trace format 1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be read"),
        ("", "no step"),
        ("0 0 0 0\n", "no step"),
        ("0 0 0 0\n1 2 3\n", "line 2: has 3 numbers"),
        ("0 0 0 0\n1 2 x 4\n", "line 2: entry 3"),
        ("O 0 0 0\n1 2 2 4\n1 2 2 4\n", "line 1: entry 1"),
        ("0,0,0,0\n1,,3,4\n", "line 2: entry 2"),
        ("0 0 0 0\n1 nan 3 4\n", "line 2: is NaN"),
        ("0 0 0 0\n1 1e999 3 4\n", "line 2: is NaN or above"),
        ("0 0 0 1.5e-03\n1 2 3 1.4e-0", "line 2: looks cut off"),
        ("0,1,2,3\n0,0,0,0\n1,1,1,1\n", "line 1: could be column numbers"),
        ("# ratecheck trace format 2\n", "format '2' is unknown"),
        (TITLE + "# step: fast\n", "line 2: step cannot be"),
        (TITLE + "# method: nim\n", "is a run of nim"),
        (TITLE + "# data: 0123\n", "other data"),
        (TITLE + "# order: uniform\n", "Give K="),
        (np.zeros((3, 5)), "shape (3, 5)"),
        (np.full((3, 4), np.inf), "row 1: is NaN"),
        (np.full((3, 4), None), "holds objects"),
    ],
)
def test_bad_traces(cli, tmp_path, content, message):
    path = tmp_path / "t.npy"
    if isinstance(content, str):
        path.write_text(content)
    elif content is not None:
        np.save(path, content)
    outcome = cli("check", "ciag", "--trace", path, "--step", STEP)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


def test_a_bare_trace_needs_its_step(judge):
    with pytest.raises(ratecheck.InputError, match="--step"):
        judge(iterates(), step=None)


def test_a_solver_that_stands_still_far_away_is_refuted_despite_overflow(judge):
    assert judge(np.full((5, 4), np.pi * 1e130), "npy").statements[1].violation.k == 1
