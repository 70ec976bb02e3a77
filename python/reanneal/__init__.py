"""Global optimisation on a box: annealing, clustering and random search, with C cores."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from . import problems
from ._compiled import Compiled
from ._compiler import CompileError, compile, load
from ._constraints import Constraint
from ._installation import get_cmake_dir, get_include, get_library_dir, instruction_set, version
from ._methods import describe, methods
from ._minimize import minimize
from ._problem import Problem
from ._result import Result

if TYPE_CHECKING:
    pass

__version__ = version()

__all__ = [
    "CompileError",
    "Compiled",
    "Constraint",
    "Problem",
    "Result",
    "compile",
    "describe",
    "get_cmake_dir",
    "get_include",
    "get_library_dir",
    "instruction_set",
    "load",
    "methods",
    "minimize",
    "problems",
]

# These load on first use, to keep the import quick.
_LAZY_MODULES = ("classic", "plot", "structures")


def __getattr__(name: str) -> ModuleType:
    if name in _LAZY_MODULES:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
