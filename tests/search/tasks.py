"""Tasks for worker processes. They import nothing slow."""

import os


def die_once(marker):
    """End this process abruptly, unless an earlier one has."""
    if not marker.exists():
        marker.touch()
        die()
    return "survived"


def die():
    os._exit(1)
