"""The commands about methods' theorems."""

from typing import Annotated

from typer import Option

import ratecheck
from ratecheck.cli import options
from ratecheck.cli.console import finish, keywords_for, progress_bar


def check(
    method: options.Method,
    assignments: options.Assignments = None,
    data: options.Data = None,
    step: Annotated[
        float | None, Option(help="The step on F. By default, just inside the theorem's limit.")
    ] = None,
    passes: Annotated[
        float | None, Option(help="Passes over the data. By default 3, or 200 without --data.")
    ] = None,
    trace: Annotated[
        str | None,
        Option(metavar="FILE", help="Judge these iterates (CSV, text or .npy) instead of a run."),
    ] = None,
    loss: Annotated[str | None, options.LOSS] = None,
    l2: Annotated[float | None, options.RIDGE] = None,
    batch: Annotated[int | None, options.BATCH] = None,
    memory: options.Memory = None,
    order: options.Order = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Hold a run against every link of its theorem's proof."""
    parameters = keywords_for(ratecheck.check, assignments)
    with progress_bar("checking") as progress:
        result = ratecheck.check(
            method,
            data=data,
            step=step,
            passes=passes,
            loss=loss,
            l2=l2,
            batch=batch,
            memory=memory,
            order=order,
            seed=seed,
            trace=trace,
            progress=progress,
            **parameters,
        )
    finish(result, as_json=as_json)


def steps(
    method: options.Method,
    assignments: options.Assignments = None,
    data: options.Data = None,
    loss: options.Loss = "logistic",
    l2: options.L2 = 1.0,
    batch: options.Batch = 1,
    latex: options.Latex = False,
    as_json: options.Json = False,
) -> None:
    """Give the admissible step sizes, as formulas or as numbers."""
    parameters = keywords_for(ratecheck.steps, assignments)
    result = ratecheck.steps(method, data=data, loss=loss, l2=l2, batch=batch, **parameters)
    finish(result, as_json=as_json, text=rf"\gamma < {result.corrected.latex}" if latex else None)
