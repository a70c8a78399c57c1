"""The paper's claims, each computed again from the field. It needs no instrument."""

from shortrad.experiment.paper.run import write_paper

__all__ = ["write_paper"]
