"""The one place where a text file is opened and decoded."""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path

from solvers.errors import InputError


def numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yield the lines of a file, numbered from 1.

    A byte-order mark selects UTF-16. Bytes that are not UTF-8 become U+FFFD, which is harmless
    in a comment and an error in a number.
    """
    try:
        with path.open("rb") as stream:
            is_utf16 = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            encoding = "utf-16" if is_utf16 else "utf-8-sig"
            with io.TextIOWrapper(stream, encoding=encoding, errors="replace") as text:
                yield from enumerate(text, start=1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
