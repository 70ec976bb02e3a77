"""The examples do what they say."""

import re
import runpy

import matplotlib
import pytest

from support import ROOT

EXPECTED = {
    "all_minima": "4 minima",
    "c_cost": r"depot goes to \[8\. 2\.\]",
    "constraints_and_integers": "price 6059.7 with plates of 13 and 7",
    "dask_cluster": "The target 1e-06 was reached",
    "external_program": r"platinum for 2\.4 hours costs 5\.90",
    "first": r"fun: (0\.0\n|\S+e-(09|1\d))",
    "fit_model": r"decay +0\.29\d+ +\+/- 0\.006.*\n +omega +12\.99",
    "numba_cost": "f = -418.98",
    "optimal_control": r"0\.1355",
    "resumable": "the journal holds 400 evaluations",
    "truss": "(?i)weight",
}


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    matplotlib.use("Agg")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples")


@pytest.mark.parametrize("name", sorted(file.stem for file in ROOT.glob("examples/*.py")))
def test_an_example_prints_its_answer(name, capsys):
    runpy.run_path(str(ROOT / f"examples/{name}.py"), run_name="__main__")
    assert re.search(EXPECTED[name], capsys.readouterr().out)
