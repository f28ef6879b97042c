"""The command that runs a solver."""

from contextlib import suppress
from typing import Annotated

from typer import Argument, Exit, Option

import ratecheck
from ratecheck.cli import options
from ratecheck.cli.console import finish, progress_bar

_METHODS = (
    "gd, inexact-gd, nesterov, newton, sgd, increasing-sample, svrg, iag, sag, saga, piag, "
    "piag-ii, lag, ciag, a-ciag, sucag, nim, nim-sm or nim-cg."
)
_EXIT_CODES = {"diverged": 3, "breakdown": 3, "interrupted": 130}


def run(
    method: Annotated[str, Argument(metavar="METHOD", help=_METHODS, show_default=False)],
    data: options.Data = None,
    label: options.Label = None,
    loss: options.Loss = "logistic",
    l2: options.L2 = 1.0,
    batch: options.Batch = 1,
    step: Annotated[
        float | None, Option(help="The step on F, or the damping of Newton and NIM.")
    ] = None,
    momentum: options.Momentum = None,
    memory: options.Memory = None,
    order: options.Order = None,
    penalty: options.Penalty = None,
    noise: options.Noise = None,
    line_search: options.LineSearch = None,
    epoch: options.Epoch = None,
    restarts: options.Restarts = False,
    tol: Annotated[
        float, Option(help="Stop when the gradient's largest entry per row is below this.")
    ] = 1e-10,
    passes: Annotated[float, Option(help="Stop after this many passes.")] = 1000,
    seed: options.Seed = 0,
    out: Annotated[
        str | None, Option(metavar="FILE", help="Write the iterates as CSV, for check --trace.")
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Run a solver."""
    with progress_bar("solving") as progress:
        result = ratecheck.run(
            method,
            data=data,
            label=label,
            loss=loss,
            l2=l2,
            batch=batch,
            step=step,
            momentum=momentum,
            memory=memory,
            order=order,
            penalty=penalty,
            noise=noise,
            line_search=line_search,
            epoch=epoch,
            restarts=restarts,
            tol=tol,
            passes=passes,
            seed=seed,
            out=out,
            plot=plot,
            progress=progress,
        )
    with suppress(Exit):  # A run has no verdict, so its exit code follows its stop.
        finish(result, as_json=as_json)
    raise Exit(_EXIT_CODES.get(result.stop, 0))
