"""What a notebook shows."""

from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest

import reanneal
from reanneal import Choice, Constraint, minimize
from support import run_python, sphere

MARKUP = "<b>$a$ & b</b>"


def parsed(thing):
    page = ElementTree.fromstring(thing._repr_html_())
    assert "mathjax_ignore" in page.get("class")
    assert {e.tag for e in page.iter()} <= {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
    return page


def rows(thing):
    return [[cell.text or "" for cell in row] for row in parsed(thing).iter("tr")]


def line_fit(slope_bounds):
    y = np.array([0.1, 1.9, 4.2, 5.9])
    return reanneal.least_squares(
        lambda p: p[MARKUP] * np.arange(4) - y, {MARKUP: slope_bounds}, rng=1
    )


def test_a_result_and_its_evaluations_show_names_choices_and_errors_as_text():
    def cost(point):
        if point[MARKUP] != MARKUP:
            raise ArithmeticError(MARKUP)
        return 1.5

    bounds, starts = {MARKUP: Choice([MARKUP, "b"])}, [{MARKUP: MARKUP}, {MARKUP: "b"}]
    result = minimize(cost, bounds, x0=starts, max_evals=2, on_error="skip", keep_evaluations=True)
    shown = dict(rows(result))
    assert (shown["fun"], shown[MARKUP]) == ("1.5", repr(MARKUP))
    assert MARKUP in shown["nfail"]
    heads, first, _ = rows(result.evaluations)
    assert (heads[:3], first[:3]) == (["", MARKUP, "fun"], ["0", MARKUP, "1.5"])


def test_a_failed_search_says_so_first():
    result = minimize(sphere, [(0, 1)], constraints=Constraint(lambda x: 1 + x[0]), max_evals=50)
    assert parsed(result)[0].text.startswith("The search failed.")


def test_long_tables_are_cut_short():
    result = minimize(sphere, [(-1, 2)] * 50, max_evals=100, keep_evaluations=True, rng=1)
    assert rows(result)[-2:] == [["x[19]", f"{result.x[19]:.8g}"], ["and 30 more", ""]]
    table = rows(result.evaluations)
    assert np.shape(table) == (12, 18)
    assert table[-1][0] == str(result.nfev - 1)
    assert table[-1][table[0].index("fun")] == f"{result.evaluations.fun[-1]:.6g}"


def test_a_fit_shows_its_errors_and_puts_its_cautions_first():
    assert [MARKUP, "2.000", "+/- 0.041", "(2%)"] in rows(line_fit((0, 5)))
    assert parsed(line_fit((0, 1)))[0].text.startswith(f"A bound or the constraints hold {MARKUP}")


@pytest.mark.parametrize("depth", [1, 2])
def test_a_fit_as_text_is_its_report_unless_it_is_within_a_list(depth):
    fit, parts = line_fit((0, 5)), []
    printer = SimpleNamespace(stack=[0] * depth, text=parts.append, break_=lambda: None)
    fit._repr_pretty_(printer, False)
    assert "\n".join(parts) == (fit.report() if depth == 1 else repr(fit))


def test_a_description_has_a_row_for_each_option(method):
    description = reanneal.describe(method)
    assert [(row[0], row[3]) for row in rows(description)[1:]] == [
        (option.name, option.help) for option in description.values()
    ]


# By these, tqdm and we know a notebook.
KERNEL_WITHOUT_WIDGETS = """
import io, sys, types
shell = type("ZMQInteractiveShell", (), {"config": {"IPKernelApp": {}}})()
sys.modules["IPython"] = types.SimpleNamespace(get_ipython=lambda: shell)
sys.modules.update({"ipykernel.zmqshell": sys, "ipywidgets": None})
import reanneal
sys.stderr = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})()
reanneal.minimize(lambda x: 7, [(0, 1)], max_evals=5, progress=True)
print("stderr has", repr(sys.stderr.getvalue()))
"""


def test_the_progress_bar_gives_no_warning_without_widgets():
    printed = run_python("-c", KERNEL_WITHOUT_WIDGETS, PYTHONIOENCODING="ascii")
    assert "best=7" in printed and "stderr has ''" in printed
