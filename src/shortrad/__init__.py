"""Measure short monopoles and divide them into Landstorfer and Meinke's C1, C2 and Rs0."""

__version__ = "0.1.0"
