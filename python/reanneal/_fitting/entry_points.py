"""`least_squares` and `curve_fit`."""

from collections.abc import Callable
from inspect import Parameter, signature
from types import FunctionType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._costs.compiled import Compiled, as_compiled
from .._costs.external import External
from .._minimize import solve_problem
from .._problem.checked import CheckedProblem, Fit
from .._result import Record, Result
from .._settings import Settings, shows_settings, with_defaults
from .data import Data
from .residuals import ModelJacobian, ModelResiduals, RealResiduals, VectorizedModelResiduals
from .result import FitResult, fit_result

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _doubt_scipys_bounds(bounds: Any) -> None:
    """With two parameters, (lowers, uppers) has the shape of two pairs."""
    is_pair = isinstance(bounds, tuple) and len(bounds) == 2
    if is_pair and all(isinstance(b, list | np.ndarray) and np.shape(b) == (2,) for b in bounds):
        arguments.warn_user(
            f"bounds is {arguments.shown(bounds)}, which is read as a (low, high) pair for each "
            "parameter. For scipy's (lowers, uppers), give zip(lowers, uppers); otherwise give a "
            "list of pairs to silence this.",
            UserWarning,
        )


def _solve(fun: Any, jac: Any, bounds: Any, args: Any, fit: Fit, settings: Settings) -> Result:
    _doubt_scipys_bounds(bounds)
    result = solve_problem(CheckedProblem(fun, bounds, settings, jac, args, fit), settings)
    if "residuals" not in result:  # no point was valid
        result["residuals"] = np.full(fit.size or 0, np.nan)
    result.update(
        loss=fit.loss, loss_scale=float(fit.loss_scale), absolute_sigma=bool(fit.absolute_sigma)
    )
    return result


def _real(function: Any, argument: str, has_columns: bool) -> Compiled | External | RealResiduals:
    if isinstance(function, External):  # which the solve must see, to give it threads
        return function
    return as_compiled(function, "constraints", argument) or RealResiduals(function, has_columns)


@shows_settings(Settings)
def least_squares(
    residuals: Any,
    bounds: Any,
    *,
    args: Any = (),
    jac: Any = None,
    size: int | None = None,
    loss: str = "linear",
    loss_scale: float = 1.0,
    absolute_sigma: bool = False,
    **keywords: "Unpack[Settings]",
) -> FitResult:
    """Find the parameters that give the least sum of squared residuals, with their error bars.

    A residual is the difference between a model and one measurement. If your model is a curve
    through data, `curve_fit` works out the residuals for you.

    Parameters
    ----------
    residuals
        A function ``residuals(x, *args)`` that returns an array, or a compiled function with the
        signature of constraints. A complex residual counts as two, and NaN marks `x` as invalid.
        With `vectorized`, it returns a column for each point.
    bounds
        The range of each parameter, as for `minimize`.
    args
        A tuple of further arguments for `residuals` and `jac`.
    jac
        A function that gives a row of derivatives for each residual.
    size
        The number of residuals, which only a compiled function needs.
    loss, loss_scale
        These make the fit robust against outliers. With the loss "soft_l1", "huber", "cauchy" or
        "arctan", residuals beyond `loss_scale` count for less than their squares, as in scipy.
    absolute_sigma
        Set this if you have divided each residual by its known standard deviation. Otherwise the
        scatter of the residuals sets the size of the errors.
    {settings}

    Returns
    -------
    FitResult
        The parameters are its `x`, and their standard errors are its `stderr`. Print its
        `~FitResult.report` to see anything that casts doubt on them.

    Examples
    --------
    Find the point that lies at given distances from three beacons.

    >>> beacons, distances = np.array([[0, 0], [6, 0], [0, 8]]), [5.02, 4.99, 5.01]
    >>> def residuals(x):
    ...     return np.linalg.norm(beacons - x, axis=1) - distances
    >>> fit = reanneal.least_squares(residuals, [(-10, 10), (-10, 10)], rng=1)
    >>> print(fit.x.round(1), fit.dof)
    [3. 4.] 1
    """
    settings = with_defaults(Settings, keywords, "least_squares", least_squares.__kwdefaults__)
    fun = _real(residuals, "residuals", bool(settings["vectorized"]))
    if size is not None:
        size = arguments.count(size, "size", 1)
    elif isinstance(fun, Compiled) and not (size := fun.size):
        raise TypeError("residuals is compiled; give size=, the number of residuals that it fills.")
    arguments.refuse_scheme(jac)
    jac = None if jac is None else _real(jac, "jac", True)
    fit = Fit(size, loss, loss_scale, absolute_sigma)
    return fit_result(_solve(fun, jac, bounds, args, fit, settings), (), data=None)


def _parameter_names(model: Callable[..., Any]) -> list[str]:
    if isinstance(model, FunctionType) and not vars(model):  # so it is not a wrapper
        return list(model.__code__.co_varnames[1 : model.__code__.co_argcount])
    try:
        parameters = signature(model).parameters.values()
    except (TypeError, ValueError):
        return []
    return [p.name for p in parameters if p.kind <= Parameter.POSITIONAL_OR_KEYWORD][1:]


def _check_callable(function: Any, argument: str) -> None:
    if not callable(function) or isinstance(function, Compiled):
        raise TypeError(
            f"{argument} is {arguments.shown(function)}; give a function of xdata and the "
            "parameters. Compiled residuals are for least_squares."
        )


@shows_settings(Settings)
def curve_fit(
    model: Callable[..., Any],
    xdata: Any,
    ydata: ArrayLike,
    bounds: Any,
    *,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    jac: Callable[..., Any] | None = None,
    loss: str = "linear",
    loss_scale: float = 1.0,
    **keywords: "Unpack[Settings]",
) -> FitResult:
    """Fit a model to data, and give the parameters with their error bars.

    It searches the whole of the bounds, so it needs no starting guess.

    Parameters
    ----------
    model
        A function ``model(xdata, *parameters)`` that returns an array in the shape of `ydata`. If
        the bounds are a dict, the parameters are passed by name. With `vectorized`, each parameter
        is a column of S values, and the model returns S rows.
    xdata, ydata
        The data, as arrays, lists or pandas columns. `xdata` may be anything that the model
        understands, and `ydata` may be complex. Masked data are left out, and NaN is refused.
    bounds
        The range of each parameter, as for `minimize`. Give a (low, high) pair for each, and not
        scipy's (lowers, uppers).
    sigma
        The standard deviations of `ydata`, as a number or an array, or its covariance matrix.
    absolute_sigma
        Set this if you know the true size of `sigma`. Otherwise `sigma` gives only the relative
        weights, and the scatter of the residuals sets the size of the errors.
    jac
        A function that is called as the model is, and gives a row of derivatives for each value
        of `ydata`.
    loss, loss_scale
        These make the fit robust against outliers, as for `least_squares`. The residuals are
        ``(model - ydata) / sigma``.
    {settings}

    Returns
    -------
    FitResult
        The parameters are its `x`, and their standard errors are its `stderr`. Print its
        `~FitResult.report` to see anything that casts doubt on them.

    Examples
    --------
    >>> def decay(t, height, rate):
    ...     return height * np.exp(-rate * t)
    >>> t, y = [0, 1, 2, 3], [5.1, 2.9, 1.9, 1.1]
    >>> fit = reanneal.curve_fit(decay, t, y, [(0, 100), (0, 100)], rng=1)
    >>> print(fit.x.round(2), fit.stderr.round(2))
    [5.06 0.51] [0.11 0.02]
    """
    settings = with_defaults(Settings, keywords, "curve_fit", curve_fit.__kwdefaults__)
    _check_callable(model, "model")
    if jac is not None:
        arguments.refuse_scheme(jac)
        _check_callable(jac, "jac")
    data = Data(xdata, ydata, sigma)
    fun = (VectorizedModelResiduals if settings["vectorized"] else ModelResiduals)(model, data)
    fit = Fit(data.size, loss, loss_scale, absolute_sigma)
    result = _solve(fun, jac and ModelJacobian(jac, data), bounds, (), fit, settings)
    fitted = data.fitted(result["residuals"])
    kept = Record(x=data.abscissa, y=data.y, sigma=data.sigma, fitted=fitted)
    return fit_result(result, _parameter_names(model), data=kept)
