"""Our methods inside scipy.optimize.minimize."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from ._methods import describe
from ._minimize import minimize
from ._result import Result

# An iteration is something else in each method, so maxiter caps evaluations too.
_RENAMED = dict.fromkeys(("maxfev", "maxfun", "maxiter"), "max_evals")
_RENAMED |= {"tol": "local_tol", "disp": "progress"}


def _as_our_callback(callback: Callable[..., Any]) -> Callable[[Result], None]:
    """scipy tells its two kinds of callback apart by the parameter's name, and ignores answers."""
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # a built-in
        wants_result = False

    def call(result: Result) -> None:
        if wants_result:
            callback(intermediate_result=result)
        else:
            callback(result.x)

    return call


def _minimize_for_scipy(
    method: str,
    preset: dict[str, Any],
    fun: Any,
    x0: Any,
    *,
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    **given: Any,
) -> Any:
    from scipy.optimize import OptimizeResult

    for unused in ("hess", "hessp"):
        given.pop(unused, None)
    keywords: dict[str, Any] = {}
    options: dict[str, Any] = {}
    for name, value in [*preset.items(), *given.items()]:
        if value is None or (isinstance(value, tuple) and not value):
            continue  # scipy passes its defaults on
        name = _RENAMED.get(name, name)
        (keywords if name in inspect.signature(minimize).parameters else options)[name] = value
    options = keywords.pop("options", {}) | options

    # For jac=True, scipy passes a wrapper that calls the user's function again uncounted.
    if hasattr(fun, "fun") and keywords.get("jac") == getattr(fun, "derivative", False):
        fun, keywords["jac"] = fun.fun, True
    if callback is not None:
        keywords["callback"] = _as_our_callback(callback)
    return OptimizeResult(minimize(fun, bounds, x0=x0, method=method, options=options, **keywords))


def scipy_method(method: str = "auto", **keywords: Any) -> Callable[..., Any]:
    """Make a `method` for ``scipy.optimize.minimize``, which must then be given `bounds`.

    Both `keywords` and scipy's `options` may hold the method's options and any keyword of
    `reanneal.minimize`, such as `max_evals` or `rng`. Among scipy's own names, `maxfev`, `maxfun`
    and `maxiter` mean `max_evals`, `disp` means `progress`, and `tol` means the option `local_tol`.

    Examples
    --------
    >>> from scipy.optimize import minimize, rosen
    >>> method = reanneal.scipy_method(rng=1)
    >>> print(minimize(rosen, [0, 0], bounds=[(-5, 5), (-5, 5)], method=method).x.round(2))
    [1. 1.]
    """
    describe(method)  # refuses an unknown name now
    return partial(_minimize_for_scipy, method, keywords)
