"""The version that a person is shown."""

from importlib.metadata import PackageNotFoundError, version


def shown_version() -> str:
    """Return the installed version, or say that there is none."""
    try:
        return version("ratecheck")
    except PackageNotFoundError:
        return "from a source tree"
