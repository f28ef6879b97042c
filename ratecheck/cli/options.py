"""Arguments and options that several commands take."""

from typing import Annotated

from typer import Argument, Option

_METHODS = (
    "ciag, a-ciag, sucag, gd, inexact-gd, increasing-sample, svrg, iag, piag, piag-ii, lag, nim or "
    "nim-sm."
)
Method = Annotated[str, Argument(metavar="METHOD", help=_METHODS, show_default=False)]
Assignments = Annotated[
    list[str] | None, Argument(metavar="[NAME=VALUE]...", help="Set or override a parameter.")
]
Data = Annotated[
    str | None, Option("--data", metavar="FILE", help="A data set: LIBSVM, CSV or TSV.")
]
Label = Annotated[
    str | None, Option("--label", metavar="COLUMN", help="The labels' column in CSV or TSV data.")
]
LOSS = Option("--loss", help="The loss of each row: logistic, squared or squared-logistic.")
RIDGE = Option("--l2", help="The weight of the term (l2/2)*|theta|^2.")
BATCH = Option("--batch", help="Consecutive rows in one component.")
Loss = Annotated[str, LOSS]
L2 = Annotated[float, RIDGE]
Batch = Annotated[int, BATCH]
Memory = Annotated[
    str | None,
    Option("--memory", metavar="full|empty", help="How the memory starts. By default, full."),
]
Order = Annotated[
    str | None,
    Option(
        "--order",
        help="cyclic, reshuffled, uniform, star, walk-ring, walk-star, walk-erdos-renyi[:P], "
        "random-delays:K, worst-delays:K, growing-delays[:POWER] or list:I,J,...",
    ),
]
Momentum = Annotated[float | None, Option("--momentum", help="For a-ciag and nesterov.")]
Penalty = Annotated[
    str | None,
    Option("--penalty", help="l1:WEIGHT[,LOW,HIGH], box:LOW,HIGH or mcp:WEIGHT[,WIDTH]."),
]
Noise = Annotated[
    float | None,
    Option("--noise", help="Add a random error of this length over k + 1 to estimate k."),
]
LineSearch = Annotated[
    str | None, Option("--line-search", metavar="C1,C2[,ETA]", help="PIAG's line search.")
]
Epoch = Annotated[int | None, Option("--epoch", help="The steps in an epoch of svrg.")]
Restarts = Annotated[
    bool, Option("--restarts", help="Use the certified restart schedule of ciag or a-ciag.")
]
Printed = Annotated[
    bool, Option("--printed", help="Use the statements as printed, and not as corrected.")
]
Seed = Annotated[int, Option("--seed", help="Decides every random draw.")]
Plot = Annotated[
    str | None, Option("--plot", metavar="FILE", help="Draw a figure: .png, .pdf or .svg.")
]
Report = Annotated[
    str | None, Option("--report", metavar="FILE.html", help="Write a self-contained page.")
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Latex = Annotated[bool, Option("--latex", help="Print the result as LaTeX.")]
