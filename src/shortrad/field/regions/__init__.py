"""The paper's regions I, II and III, from the field, and bodies that fill them."""

from shortrad.field.regions.near_field import NearField
from shortrad.field.regions.regions import Regions, regions_at, resolve_regions

__all__ = ["NearField", "Regions", "regions_at", "resolve_regions"]
