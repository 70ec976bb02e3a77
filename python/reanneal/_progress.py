"""The progress bar."""

import sys
import warnings
from collections.abc import Callable
from contextlib import closing
from functools import cache
from typing import Any

from ._ffi import lib
from ._result import Result


@cache
def _tqdm() -> Any:
    """In a notebook without ipywidgets, tqdm warns before it falls back on a bar of text."""
    from tqdm import TqdmWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TqdmWarning)
        from tqdm.auto import tqdm
    return tqdm


class Bar:
    """It moves with the heartbeat, so it costs nothing for each evaluation."""

    def __init__(self, max_evals: int | None) -> None:
        # A notebook shows stderr in red, as it does a warning.
        is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        self.bar = _tqdm()(
            total=max_evals and int(max_evals),
            unit=" evals",
            miniters=0,
            file=sys.stdout if is_notebook else sys.stderr,
        )

    def close(self) -> None:
        self.bar.close()
        # A widget turns red if it ends short of its total, but a run need not spend its budget.
        if hasattr(self.bar, "container"):
            self.bar.display(bar_style="info")

    def show(
        self, evaluations: int, best: float, violation: float | None, failures: int = 0
    ) -> None:
        violation_text = "" if violation is None else f", violation={violation:.3g}"
        failures_text = f", failed={failures}" if failures else ""
        self.bar.set_postfix_str(f"best={best:.8g}{violation_text}{failures_text}", refresh=False)
        self.bar.update(evaluations - self.bar.n)

    def heartbeat(self, record: Any) -> bool:
        nfev, ncev = lib.ra_result_cost_evals(record), lib.ra_result_constraint_evals(record)
        violation = lib.ra_result_violation(record) if ncev else None
        failures = lib.ra_result_failed_evals(record)
        self.show(max(nfev, ncev), lib.ra_result_cost(record), violation, failures)
        return False


def run_with_bar(run: Callable[[Callable[[Any], bool]], Result], max_evals: int | None) -> Result:
    """Calls run(heartbeat)."""
    with closing(Bar(max_evals)) as bar:
        result = run(bar.heartbeat)
        violation = result.maxcv if result.ncev else None
        bar.show(max(result.nfev, result.ncev), result.fun, violation, result.nfail)
    return result
