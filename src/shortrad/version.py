"""The release, apart from the top-level API so that any layer can import it."""

__version__ = "0.1.0"
