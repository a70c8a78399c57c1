"""The full-wave field of a coax-fed body of revolution, and the paper's division of it."""

from shortrad.field.cap import loaded_cap_resonance
from shortrad.field.division import Division
from shortrad.field.evaluation import Field
from shortrad.field.model import Model, model_for, solve
from shortrad.field.regions import Regions, regions_at, resolve_regions
from shortrad.field.solution import ErrorEstimate, Solution

__all__ = [
    "Division",
    "ErrorEstimate",
    "Field",
    "Model",
    "Regions",
    "Solution",
    "loaded_cap_resonance",
    "model_for",
    "regions_at",
    "resolve_regions",
    "solve",
]
