"""Each entry point has an example that prints what it shows, and a place in the reference."""

import doctest
import inspect
import re
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import reanneal
from reanneal import classic, plot, problems, structures
from reanneal._costs.compiler import build_library
from support import ROOT

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (reanneal, classic, plot, problems, structures)
    for name in module.__all__
    if not inspect.ismodule(getattr(module, name))
}
ONLY_RETURNED = (
    Exception,
    classic.OptionFile,
    problems.BuiltinProblem,
    structures.Analysis,
    structures.Limit,
    structures.StructureProblem,
)
ENTRY_POINTS = {
    name: thing
    for name, thing in PUBLIC.items()
    if not (isinstance(thing, type) and issubclass(thing, ONLY_RETURNED))
}

BOWL = "double cost(size_t n, const double *x, void *data) { return (x[0] - 2) * (x[0] - 2); }"
CLASSIC_COST = """
double cost_function(double *x, double *lower, double *upper, double *tangents, double *curvature,
                     ALLOC_INT *n, int *types, int *valid, int *exit_code, USER_DEFINES *options) {
    *valid = 1;
    return x[0] * x[0] + x[1] * x[1];
}
"""
# The files that an example speaks of.
PREPARATIONS = {
    "reanneal.load": lambda: shutil.copy(
        build_library(f"#include <stddef.h>\n{BOWL}", ()), "libbowl.so"
    ),
    "reanneal.classic.load_cost": lambda: Path("cost.c").write_text(CLASSIC_COST),
    "reanneal.classic.read_options": lambda: shutil.copy(
        ROOT / "tests/data/sample.asa_opt", "asa_opt"
    ),
}


@pytest.mark.parametrize("name", ENTRY_POINTS)
def test_the_example_of_an_entry_point_prints_what_it_shows(name, tmp_path, monkeypatch):
    matplotlib.use("Agg")
    monkeypatch.chdir(tmp_path)
    if name in PREPARATIONS:
        PREPARATIONS[name]()
    names = {"np": np, "reanneal": reanneal}
    tests = doctest.DocTestFinder().find(ENTRY_POINTS[name], name, module=False, globs=names)
    outcomes = [doctest.DocTestRunner(verbose=False).run(test) for test in tests]
    pyplot.close("all")
    assert any(outcome.attempted for outcome in outcomes)
    assert not any(outcome.failed for outcome in outcomes)


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs/reference/python.md").read_text()
    listed = " ".join(re.findall(r"python-reference:: reanneal\n\n(.*)", page)).split()
    assert sorted(listed) == sorted(
        name for name in reanneal.__all__ if f"reanneal.{name}" in PUBLIC
    )
