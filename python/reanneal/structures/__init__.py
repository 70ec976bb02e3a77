"""Minimum-weight trusses and frames: describe one, analyse it, and optimise it."""

from ._analysis import Analysis, Limit
from ._entries import ModelError
from ._model import Model, load, names
from ._problem import StructureProblem

__all__ = [
    "Analysis",
    "Limit",
    "Model",
    "ModelError",
    "StructureProblem",
    "load",
    "names",
]
