"""`check METHOD --trace` on the iterates of independent NumPy solvers, for every method."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pytest

from ratecheck.testing import Case
from solvers.penalties import L1, Box
from tests.testing.foreign import FOREIGN

X = [[0.9, 0.3], [-0.4, 0.8], [0.5, -0.7]]
Y = [1, -1, -1]
WRITERS = {
    "t.csv": lambda path, rows: np.savetxt(path, rows, "%.17g", delimiter=","),
    "t.txt": np.savetxt,
    "t.npy": np.save,
}


@dataclass
class Program:
    """A right run, and the link that shows when its step was `stretch` times the declared one."""

    method: str
    step: float
    link: str | None = None
    stretch: float = 1.05
    flags: str = ""
    options: dict = field(default_factory=dict)

    def run(self, stretch=1):
        case = Case(
            self.method,
            loss="logistic",
            X=X,
            y=Y,
            l2=1,
            start=[1 / 7, -3 / 11],
            step=self.step * stretch,
            order=[0, 1, 2] * 8,
            **self.options,
        )
        return np.array(FOREIGN[self.method](case))

    @cached_property
    def iterates(self):
        return self.run()


PROGRAMS = {
    "ciag": Program("ciag", 0.05, "ciag.prop3"),
    "a-ciag": Program("a-ciag", 0.005, "ciag.prop4"),
    "sucag": Program("sucag", 0.001, "sucag.error", flags="--order cyclic"),
    "gd": Program("gd", 0.2, "igm.eq3"),
    "iag": Program("iag", 0.02, "igm.eq38"),
    "piag": Program(
        "piag", 0.2, "piag.eq7.9", flags="--penalty l1:0.1", options={"penalty": L1(0.1)}
    ),
    # The run ends on a face, and two decimals print that as outside the box. Since printing hides
    # which iterates are on a face, only a step that is far too long shows.
    "piag in a box": Program(
        "piag",
        0.2,
        "piag.lemma1",
        30,
        flags="--penalty box:-1,0.226",
        options={"penalty": Box(-1, 0.226)},
    ),
    "piag-ii": Program("piag-ii", 0.1, "piag.eq7.9"),
    "lag": Program("lag", 0.05, "piag.eq7.9", options={"max_delay": 10}),
    "nim": Program("nim", 1, "nim.lemma1"),
    "damped nim": Program("nim", 0.003, "nim.lemma12"),
    "nim-sm": Program("nim-sm", 1, "nim.lemma1"),
}
each_program = pytest.mark.parametrize("program", PROGRAMS.values(), ids=PROGRAMS)


@pytest.fixture
def check(cli, tmp_path):
    data = tmp_path / "data.txt"
    data.write_text("".join(f"{y} 1:{a} 2:{b}\n" for (a, b), y in zip(X, Y, strict=True)))

    def run(program, rows, name="t.npy", style=None):
        path = tmp_path / name
        np.savetxt(path, rows, style) if style else WRITERS[name](path, rows)
        arguments = ["--data", data, "--trace", path, "--step", program.step, "--json"]
        return cli("check", program.method, *arguments, *program.flags.split())

    return run


def verdicts(outcome):
    return {statement["id"]: statement["verdict"] for statement in outcome.json["statements"]}


@each_program
def test_a_right_trace_holds_in_every_format(check, program):
    for name in WRITERS:
        outcome = check(program, program.iterates, name)
        assert set(verdicts(outcome).values()) == {"holds"}, name
        assert (outcome.code, outcome.json["iterations"]) == (0, 24)


@each_program
def test_a_longer_step_than_the_declared_one_is_refuted(check, program):
    outcome = check(program, program.run(program.stretch), "t.txt", "%.9e")
    assert (outcome.code, verdicts(outcome)[program.link]) == (1, "refuted")


@each_program
def test_few_digits_are_no_violation_and_the_report_asks_for_more(check, program):
    for style in ["%.5g", "%.2f"]:
        outcome = check(program, program.iterates, "t.txt", style)
        assert outcome.json["verdict"] != "refuted", style
    assert any("More digits are needed" in note for note in outcome.json["notes"])


def test_declared_noise_is_no_violation(check):
    program, rows = Program("inexact-gd", 0.2, flags="--noise 0.5"), [np.zeros(2)]
    margins = np.array(X) * np.array(Y)[:, np.newaxis]
    for k in range(20):
        gradient = rows[-1] - 1 / (1 + np.exp(margins @ rows[-1])) @ margins
        error = 0.5 / (k + 1) * np.array([np.cos(k), np.sin(k)])
        rows.append(rows[-1] - program.step * (gradient + error))
    assert all(check(program, rows, name).json["verdict"] == "holds" for name in WRITERS)
    assert check(program, rows, "t.txt", "%.2f").json["verdict"] != "refuted"


@pytest.mark.parametrize(("name", "is_hidden"), [("piag", True), ("iag", False)])
def test_the_report_says_when_the_estimate_cannot_be_recovered(check, name, is_hidden):
    notes = check(PROGRAMS[name], PROGRAMS[name].iterates).json["notes"]
    assert any("cannot be recovered" in note for note in notes) == is_hidden


@pytest.mark.parametrize("method", ["svrg", "increasing-sample", "sucag"])
def test_a_trace_of_random_draws_is_refused(check, method):
    outcome = check(Program(method, 0.01), PROGRAMS["gd"].iterates)
    assert outcome.code == 2
    assert "drew at random" in " ".join(outcome.err.split())
