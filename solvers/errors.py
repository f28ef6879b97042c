"""The one exception that bad input raises."""


class InputError(ValueError):
    """A file or an argument cannot be used. The message gives the place, cause and remedy."""
