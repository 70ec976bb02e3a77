"""The front door."""

import re
from collections.abc import Callable
from functools import partial
from math import inf
from threading import TIMEOUT_MAX
from typing import TYPE_CHECKING, Any

from . import _arguments as arguments
from ._binding.solve import Solve
from ._checkpoint import read_checkpoint
from ._problem.checked import CheckedProblem
from ._result import Result
from ._settings import RunSettings, Settings, shows_settings, with_defaults

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _run(solve: Solve, settings: RunSettings, heartbeat: Callable[[Any], bool] | None) -> Result:
    if heartbeat is not None:
        solve.set_heartbeat(heartbeat)
    problem = solve.problem
    is_serial = settings["workers"] == 1 and settings["eval_timeout"] is None
    if is_serial and not problem.skips_errors and not problem.runs_programs:
        return solve.run()

    from ._workers.choice import run_where_suited

    return run_where_suited(solve, settings, heartbeat)


def _timeout(given: Any) -> float | None:
    if not (seconds := arguments.number(given, "eval_timeout")) > 0:
        raise ValueError(f"eval_timeout is {given}; give seconds above 0, or None.")
    return seconds if seconds < TIMEOUT_MAX else None


def _warn_of_shorter_timeouts(checkpoint: Any, timeout: float) -> None:
    limits = re.findall(r"eval_timeout of (\S+) s", " ".join(read_checkpoint(checkpoint).causes))
    if count := sum(float(limit) < 0.999 * timeout for limit in limits):
        arguments.warn_user(
            f"{count} calls in the checkpoint were ended by a shorter eval_timeout, and count "
            "as failed. To try them again, give a new checkpoint, and the other calls as known."
        )


def solve_problem(problem: CheckedProblem, settings: RunSettings) -> Result:
    if settings["on_error"] not in ("raise", "skip"):
        raise ValueError(f"on_error is {settings['on_error']!r}; give 'raise' or 'skip'.")
    if settings["eval_timeout"] is not None:
        settings["eval_timeout"] = _timeout(settings["eval_timeout"])
    problem.skips_errors = settings["on_error"] == "skip"
    solve = Solve(problem, settings)
    if settings["callback"] is not None:
        solve.set_callback(settings["callback"], settings["callback_every"])
    if settings["progress"]:
        from ._progress import run_with_bar

        result = run_with_bar(partial(_run, solve, settings), settings["max_evals"])
    else:
        result = _run(solve, settings, None)
    if settings["checkpoint"] is not None and result.nfail:
        _warn_of_shorter_timeouts(settings["checkpoint"], settings["eval_timeout"] or inf)
    return result


@shows_settings(Settings)
def minimize(
    fun: Any, bounds: Any = None, *, args: Any = (), jac: Any = None, **keywords: "Unpack[Settings]"
) -> Result:
    """Find the lowest value of a function within bounds, even if it has many local minima.

    The function is called the cost, and each call of it is an evaluation. To maximise a function,
    return its negative. No search can prove that it has found the global minimum, so give it as
    many evaluations as you can afford, and compare runs with different seeds.

    Parameters
    ----------
    fun
        The cost, ``fun(x, *args)``, which returns a number. It is never called outside the bounds,
        and may return NaN or +inf to mark `x` as invalid. You can also give a `Command`, a
        `Compiled` function or a whole `Problem`.
    bounds
        A list with a (low, high) pair, a `Real`, an `Integer` or a `Choice` for each variable, or
        scipy's Bounds. If you give a dict of these by name, your functions get a `Record` in place
        of an array. Equal bounds fix a variable. A bound that is infinite, or None, needs `x0` or
        a typical range.
    args
        A tuple of further arguments for `fun` and `jac`.
    jac
        A Python or compiled function that gives the gradient, or True if `fun` returns the pair
        (cost, gradient). Without it, local searches use finite differences.
    {settings}

    Returns
    -------
    Result
        The best point is its `x`, and the cost there is its `fun`.

    Raises
    ------
    ValueError, TypeError
        These are raised for bad input, before the first evaluation. An exception from one of your
        functions, or from Ctrl-C, reaches you unchanged. Its `partial_result` is the best so far,
        and its `point` is where it arose.

    Examples
    --------
    This cost has many local minima, and the lowest is at (1, 1).

    >>> def cost(x):
    ...     return np.sum((x - 1) ** 2 - np.cos(6 * (x - 1)))
    >>> result = reanneal.minimize(cost, [(-5, 5), (-5, 5)], max_evals=3000, rng=1)
    >>> print(result.x.round(3), round(result.fun, 3))
    [1. 1.] -2.0
    """
    settings = with_defaults(Settings, keywords, "minimize", minimize.__kwdefaults__)
    return solve_problem(CheckedProblem(fun, bounds, settings, jac, args), settings)
