"""The command that repeats a call, for a report."""

import os
import shlex
from collections.abc import Mapping

from solvers import Dataset


def command_line(
    command: str, subject: str | None, options: Mapping[str, object], values: Mapping[str, object]
) -> str:
    """Write a call for a shell, or for Python if its data are in no file.

    An option that is None or False was left out. `values` are the `name=value` arguments.
    """
    given = {
        name: os.fspath(value) if isinstance(value, os.PathLike) else value
        for name, value in options.items()
        if value is not None and value is not False
    }
    if any(isinstance(value, Dataset) for value in given.values()):
        keywords = {**given, **{name: str(value) for name, value in values.items()}}
        written = (f"{n}={n if isinstance(v, Dataset) else repr(v)}" for n, v in keywords.items())
        return f"ratecheck.{command}({', '.join([repr(subject), *written])})"
    words = ["ratecheck", command, *([subject] if subject else [])]
    words += [f"{name}={value}" for name, value in values.items()]
    for name, value in given.items():
        words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return shlex.join(words)
