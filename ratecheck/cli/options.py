"""Arguments and options that several commands take."""

from typing import Annotated

from typer import Argument, Option

Method = Annotated[str, Argument(metavar="METHOD", help="The method: ciag.", show_default=False)]
Assignments = Annotated[
    list[str] | None, Argument(metavar="[NAME=VALUE]...", help="Set or override a parameter.")
]
Data = Annotated[str | None, Option("--data", metavar="FILE", help="A data set in LIBSVM format.")]
Loss = Annotated[str, Option("--loss", help="The loss of each row.")]
L2 = Annotated[float, Option("--l2", help="The weight of the term (l2/2)*|theta|^2.")]
Batch = Annotated[int, Option("--batch", help="Consecutive rows in one component.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Latex = Annotated[bool, Option("--latex", help="Print the result as LaTeX.")]
