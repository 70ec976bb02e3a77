"""The code of the manual runs and prints what its pages show."""

import re
import runpy

import matplotlib
import pytest

from support import ROOT, run_python

PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
PAGES_WITH_CODE = [
    pytest.param(name, marks=[pytest.mark.posix] if "<!-- run -->" in text else [])
    for name, text in PAGES.items()
    if "```python" in text or "<!-- run -->" in text
]


def words(output):
    """A seed's numbers differ between platforms. The pages assert those that matter."""
    return re.sub(r"[-+]?\d+\.?\d*(e[-+]?\d+)?|\s", "", output)


@pytest.mark.parametrize("page", PAGES_WITH_CODE)
def test_the_code_of_a_page_prints_what_it_shows(page, tmp_path, monkeypatch):
    matplotlib.use("Agg")
    monkeypatch.chdir(tmp_path)
    for output in runpy.run_path(str(ROOT / "docs/tools/pages.py"))["run"](PAGES[page]):
        assert words(output.printed) == words(output.shown)


@pytest.mark.parametrize("page", PAGES)
def test_the_links_of_a_page_lead_somewhere(page):
    links = re.findall(r"\]\(([\w./-]+)[#)]", PAGES[page])
    assert [link for link in links if not ((ROOT / page).parent / link).exists()] == []


def test_the_page_of_options_is_current():
    written = run_python(ROOT / "docs/tools/write_options.py")
    assert written == PAGES["docs/reference/options.md"]


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"pip install .*pytest$", PAGES["README.md"], re.M)
    assert command in (ROOT / ".ci/run").read_text()
