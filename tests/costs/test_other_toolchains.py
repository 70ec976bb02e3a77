"""The recipes of docs/jobs/compiled.md that need tools which some machines lack."""

import re
import runpy
import shutil

import pytest

import reanneal
from support import ROOT

PAGES = runpy.run_path(str(ROOT / "docs/tools/pages.py"))
PAGE = (ROOT / "docs/jobs/compiled.md").read_text(encoding="utf-8")
BLOCKS = [*PAGES["BLOCK"].finditer(PAGE)]
FORTRAN = ROOT / "examples/cluster.f90"
LEAST_ENERGY = -9.103852


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"There is no {tool}.")


def block_with(word):
    (code,) = [block["code"] for block in BLOCKS if word in block["code"]]
    return code


@pytest.fixture(autouse=True)
def among_the_files_of_the_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FORTRAN, tmp_path)
    for block in BLOCKS:
        if block["file"]:
            (tmp_path / block["file"]).write_text(block["code"])


def test_the_page_shows_the_fortran_example():
    assert block_with("iso_c_binding") == FORTRAN.read_text()


@pytest.mark.posix
@pytest.mark.parametrize(
    "compiler", [pytest.param(name, marks=needs(name)) for name in ("c++", "gfortran")]
)
def test_a_library_built_and_loaded_as_the_page_says_finds_the_cluster(compiler):
    PAGES["run_shell"](block_with(compiler))
    names = {"reanneal": reanneal, "bounds": [(-2, 2)] * 15}
    PAGES["run_python"](block_with("reanneal.load"), names)
    assert names["result"].fun == pytest.approx(LEAST_ENERGY, abs=1e-5)


@pytest.mark.posix
@needs("pkg-config")
def test_a_c_program_linked_as_the_page_says_finds_the_cluster():
    printed = PAGES["run_shell"](block_with("pkg-config") + "./cluster")
    assert float(re.findall(r"energy (\S+)", printed)[0]) == pytest.approx(LEAST_ENERGY, abs=1e-4)
