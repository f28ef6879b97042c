"""Writing a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from solvers.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Yield a new text file that takes the place of `path` if the block ends without an error."""
    target = Path(os.path.realpath(path))  # A link keeps pointing at the file.
    draft = target.parent / f".{os.urandom(6).hex()}.part"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: is not a regular file. Name a file to write.")
        with draft.open("x", encoding="utf-8", newline="\n") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Check the path."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
