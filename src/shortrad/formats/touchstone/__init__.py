"""Touchstone 1.x and 2.x (IBIS Open Forum), and what instruments and solvers add to them."""

from shortrad.formats.touchstone.network import read_network
from shortrad.formats.touchstone.syntax import is_touchstone

__all__ = ["is_touchstone", "read_network"]
