"""The product's own errors. Each message is one line that names the cause and the remedy."""


class ShortradError(Exception):
    """A failure that the user can act on. The command line exits with status 1."""


class InputError(ShortradError):
    """A file, value or geometry that cannot be used. The command line exits with status 2."""


class InstrumentError(ShortradError):
    """An analyser that cannot be reached, or that answers wrongly."""
