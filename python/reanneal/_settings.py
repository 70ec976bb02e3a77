"""The keywords of a run, each declared once with its type, default, meaning and flag.

An entry point takes ``**keywords: Unpack[SomeSettings]``, which editors and mypy expand, and
`shows_settings` expands it for `help`. The command line makes its flags from the same table.
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from inspect import Parameter, Signature, cleandoc, signature
from typing import Annotated, Any, Literal, NamedTuple, TypedDict, TypeVar, get_args

from numpy.typing import ArrayLike

from ._arguments import shown, warn_user
from ._result import Result


class Setting(NamedTuple):
    default: Any
    help: str
    """Its first sentence serves the command line too."""
    flag: str | None = None
    """With the name of its value, if it takes one. A flag without one reverses the default."""
    read: Callable[[str], Any] = str


class ProblemSettings(TypedDict, total=False):
    """What completes a problem, beside its cost and bounds."""

    x0: Annotated[
        Any,
        Setting(
            None,
            "A starting guess, or a list of several, which are evaluated first. If the bounds are "
            "a dict, give each point as a dict too.",
        ),
    ]
    constraints: Annotated[
        Any,
        Setting(
            (),
            "A `Constraint`, or a list of them. scipy's dicts, NonlinearConstraint, "
            "LinearConstraint and Bounds work too. A point that meets them all is called feasible.",
        ),
    ]
    integrality: Annotated[
        ArrayLike | None, Setting(None, "True for each variable that takes whole values only.")
    ]


class SearchSettings(TypedDict, total=False):
    """What steers the search."""

    method: Annotated[
        str, Setting("auto", "The search method, which `methods` lists.", "--method METHOD")
    ]
    options: Annotated[
        Mapping[str, Any] | None,
        Setting(None, "A dict of the method's options, which `describe` lists."),
    ]
    constraint_tol: Annotated[
        float | None,
        Setting(
            None,
            "The largest violation that counts as feasible. Without it, inequalities must hold "
            "exactly, and an equality to a millionth of its size, or to 1e-6 if that is less.",
            "--constraint-tol X",
            float,
        ),
    ]
    feasible_only: Annotated[
        bool,
        Setting(
            False,
            "Never call the cost at a point that breaks a constraint. scipy's `keep_feasible` asks "
            "for the same.",
        ),
    ]
    max_evals: Annotated[
        int | None,
        Setting(
            None,
            "The most times that the cost may be called, the final polish included. The "
            "constraints have the same limit. Without it or `max_time`, the method decides when "
            "to stop.",
            "--max-evals N",
            float,
        ),
    ]
    max_time: Annotated[
        float | None,
        Setting(
            None,
            "A time limit in seconds. A call under way is not cut short.",
            "--max-time SECONDS",
            float,
        ),
    ]
    target: Annotated[
        float | None,
        Setting(
            None, "Stop at a feasible point whose cost is this or less.", "--target COST", float
        ),
    ]
    rng: Annotated[
        Any,
        Setting(
            None,
            "The random seed, which makes a run repeatable. Give an int or a numpy Generator.",
            "--seed SEED",
            int,
        ),
    ]
    polish: Annotated[
        bool,
        Setting(
            True,
            "A local search ends the run unless this is turned off. False gives the method as "
            "published.",
            "--no-polish",
        ),
    ]
    restarts: Annotated[
        int,
        Setting(
            0,
            "How many further independent runs to make. All share the limits evenly.",
            "--restarts N",
            int,
        ),
    ]
    checkpoint: Annotated[
        str | os.PathLike[str] | None,
        Setting(
            None,
            "A file in which every evaluation is saved. If the run is interrupted, start it again "
            "in the same way and it resumes from there.",
            "--checkpoint FILE",
        ),
    ]
    verify_checkpoint: Annotated[
        bool,
        Setting(
            True,
            "Unless this is turned off, a resumed run tests that the functions still give the "
            "saved values. That takes at most two calls, which are not counted.",
            "--no-verify-checkpoint",
        ),
    ]
    known: Annotated[
        Any,
        Setting(
            None,
            "Earlier evaluations of this cost, which guide the search and are not repeated or "
            "counted. Give a checkpoint's path, a result's `evaluations`, a list of those, or "
            "(points, values). Those outside the bounds are left out.",
            "--known FILE",
        ),
    ]
    keep_evaluations: Annotated[
        bool, Setting(False, "Keep every point and its cost, as the result's `evaluations`.")
    ]
    batch: Annotated[
        int | None,
        Setting(
            None,
            "How many points you can evaluate at once. The search fills rounds of that size.",
            "--batch N",
            int,
        ),
    ]
    noisy: Annotated[
        bool,
        Setting(
            False,
            "Set this if the cost is random, and so differs between calls at one point. `x` is "
            "then the best estimate, `fun` is a mean of fresh calls there, and `fun_stderr` is its "
            "standard error.",
            "--noisy",
        ),
    ]


class CallSettings(TypedDict, total=False):
    """How the user's functions are called."""

    workers: Annotated[
        Any,
        Setting(
            1,
            "How many calls may run in parallel, or -1 for one on every core. Compiled functions "
            "get threads, and Python ones processes. It may also be a map-like, a "
            "``concurrent.futures`` executor or a ``dask.distributed.Client``. Workers share the "
            "restarts, or else the batches. The result does not depend on them.",
            "--workers N",
            int,
        ),
    ]
    on_error: Annotated[
        Literal["raise", "skip"],
        Setting(
            "raise",
            "With skip, the run goes on after a call that raises or crashes. That point is "
            "invalid, and the result's `nfail` counts it. The run still ends with the error if "
            "every call fails.",
            "--on-error raise|skip",
        ),
    ]
    eval_timeout: Annotated[
        float | None,
        Setting(
            None,
            "A call that takes longer than this many seconds is ended, and counts as failed.",
            "--eval-timeout SECONDS",
            float,
        ),
    ]
    vectorized: Annotated[
        bool,
        Setting(
            False,
            "Set this if the cost takes many points at once. It then gets S points of n variables "
            "as the columns of an (n, S) array, and returns S costs. A function of m constraints "
            "gets the same, and returns an (m, S) array.",
        ),
    ]
    callback: Annotated[
        Callable[[Result], object] | None,
        Setting(
            None,
            "A function that is called with the `Result` so far after each new best point. It can "
            "stop the run by returning true or raising StopIteration.",
        ),
    ]
    callback_every: Annotated[
        int,
        Setting(100, "The callback is also called after this many evaluations without a new best."),
    ]
    progress: Annotated[bool, Setting(False, "Show a progress bar.")]


class AskAndTellSettings(ProblemSettings, SearchSettings, total=False):
    pass


class RunSettings(SearchSettings, CallSettings, total=False):
    pass


class Settings(AskAndTellSettings, RunSettings, total=False):
    pass


_OURS_FOR_SCIPYS = {
    "seed": "rng",
    "maxiter": "max_evals, which counts calls of the cost, or max_time",
    **dict.fromkeys(("maxfun", "maxfev", "max_nfev"), "max_evals"),
    **dict.fromkeys(
        ("tol", "atol", "xtol", "ftol", "gtol"),
        "options={'local_tol': ...} for the precision of the local searches, or a target",
    ),
    "popsize": "options={'population': ...}, with a method that has one, such as 'de' or 'cmaes'",
    **dict.fromkeys(("disp", "verbose"), "progress=True, or a callback"),
    "no_local_search": "polish=False",
    "init": "x0, which may be several points",
    "p0": "x0",
    "nan_policy": "data whose gaps are masked, as by numpy.ma.masked_invalid",
    "f_scale": "loss_scale, to least_squares or curve_fit",
}

_Kind = TypeVar("_Kind", bound=Mapping[str, Any])
_Documented = TypeVar("_Documented", bound=Callable[..., Any])


def declared(kind: type) -> dict[str, Setting]:
    return {name: get_args(hint)[1] for name, hint in kind.__annotations__.items()}


@cache
def _defaults(kind: type) -> dict[str, Any]:
    return {name: setting.default for name, setting in declared(kind).items()}


def _advice(unknown: str, known: list[str]) -> str:
    from difflib import get_close_matches

    if unknown in _OURS_FOR_SCIPYS:
        return f"; give {_OURS_FOR_SCIPYS[unknown]}."
    near = get_close_matches(unknown, known, n=1, cutoff=0.75)
    return f". Did you mean {near[0]!r}?" if near else ""


def with_defaults(
    kind: type[_Kind], given: Mapping[str, Any], caller: str, own: Iterable[str] | None = None
) -> _Kind:
    """Every setting of that kind, as given or by default. `own` has the caller's other keywords."""
    defaults = _defaults(kind)
    settings: Any = {**defaults, **given}
    if len(settings) > len(defaults):
        unknown = next(name for name in given if name not in defaults)
        raise TypeError(
            f"{caller}() got an unexpected keyword argument {unknown!r}"
            + _advice(unknown, [*defaults, *(own or ())])
        )
    for name, value in given.items():
        if type(defaults[name]) is bool and value not in (True, False, None):
            warn_user(
                f"{name} is {shown(value)}, which is taken as {bool(value)}; give True or False.",
                UserWarning,
            )
    return settings  # type: ignore[no-any-return]


def _indented_lines(text: str) -> str:
    """As textwrap would make them, but quickly enough for an import."""
    return "\n    ".join(re.findall(r"(\S.{,87}|\S+)(?: |$)", text))


class _WrappedSignature(Signature):
    """Before 3.13, `help` puts a signature on one line, however long."""

    def __str__(self) -> str:
        return _indented_lines(super().__str__())


def shows_settings(kind: type) -> Callable[[_Documented], _Documented]:
    """Puts the settings in a function's signature, and for ``{settings}`` in its docstring."""

    def decorate(function: Any) -> Any:
        own = signature(function).parameters.values()
        parameters = [p.replace(annotation=p.empty) for p in own if p.kind is not p.VAR_KEYWORD]
        entries = []
        for name, setting in declared(kind).items():
            parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=setting.default))
            entries.append(f"{name}\n    {_indented_lines(setting.help)}")
        function.__signature__ = _WrappedSignature(parameters)
        if function.__doc__:  # python -OO drops it
            function.__doc__ = cleandoc(function.__doc__).replace("{settings}", "\n".join(entries))
        return function

    return decorate
