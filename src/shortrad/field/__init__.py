"""The full-wave field of a coax-fed body of revolution, and the paper's division of it."""

from shortrad.field.division import Division
from shortrad.field.evaluation import Field
from shortrad.field.model import Model, model_for, solve
from shortrad.field.regions import Regions, regions_at, resolve_regions
from shortrad.field.solution import Solution

__all__ = [
    "Division",
    "Field",
    "Model",
    "Regions",
    "Solution",
    "model_for",
    "regions_at",
    "resolve_regions",
    "solve",
]
