"""The kinds of variable. The C library checks their numbers."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence, Set
from dataclasses import KW_ONLY, dataclass
from math import inf
from typing import Any

import numpy as np

from .._arguments import as_floats, shown


@dataclass(frozen=True)
class Real:
    """A real variable, for the `bounds` of `minimize` when a (low, high) pair cannot say enough.

    Parameters
    ----------
    lower, upper
        The bounds. If one is infinite or None, give `typical` or a start `x0`.
    log
        Whether to search on a logarithmic scale, so that each power of ten gets an equal share.
    step
        If this is given, the variable takes only the lower bound plus multiples of it.
    typical
        The (low, high) range in which to look first, which also tells the search how far to move
        at a time. The search may leave this range.

    Examples
    --------
    >>> bounds = {"thickness": reanneal.Real(1, 5, step=0.5)}
    >>> reanneal.minimize(lambda p: abs(p.thickness - 2.4), bounds, rng=1).x
    {'thickness': 2.5}
    """

    __module__ = "reanneal"

    lower: float | None = None
    upper: float | None = None
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    typical: tuple[float, float] | None = None


@dataclass(frozen=True)
class Integer:
    """A variable that takes whole values, with both bounds included.

    Its arguments mean the same as those of `Real`.

    Examples
    --------
    >>> reanneal.minimize(lambda p: abs(p.teeth - 17.3), {"teeth": reanneal.Integer(12, 20)}).x
    {'teeth': 17}
    """

    __module__ = "reanneal"

    lower: float | None = None
    upper: float | None = None
    _: KW_ONLY
    log: bool = False
    typical: tuple[float, float] | None = None


@dataclass(frozen=True, init=False)
class Choice:
    """A categorical variable, which is one of several objects that have no order.

    If the bounds are a dict, your functions get the object itself. Otherwise they get its index.

    Examples
    --------
    >>> price = {"steel": 3, "timber": 2, "brass": 9}
    >>> reanneal.minimize(lambda p: price[p.material], {"material": reanneal.Choice(price)}).x
    {'material': 'timber'}
    """

    __module__ = "reanneal"

    options: tuple[Any, ...]

    def __init__(self, options: Iterable[Any]) -> None:
        if isinstance(options, str | bytes) or not isinstance(options, Iterable):
            raise TypeError(f"options is {shown(options)}; give a list, as in Choice(['a', 'b']).")
        if isinstance(options, Set):  # whose order changes from one process to the next
            options = sorted(options, key=_label)
        elif isinstance(options, np.ndarray) and options.ndim == 1:
            options = options.tolist()
        object.__setattr__(self, "options", tuple(options))

    def find(self, value: Any) -> int | None:
        """The index of the option that equals `value`."""
        return next((k for k, option in enumerate(self.options) if _same(option, value)), None)

    def repeated(self) -> list[Any]:
        """The options that are there more than once."""
        try:
            counts = Counter((isinstance(option, bool), option) for option in self.options)
        except TypeError:  # such as lists
            return [option for k, option in enumerate(self.options) if self.find(option) != k]
        return [option for (_, option), count in counts.items() if count > 1]


Kind = Real | Integer | Choice


def _limit(value: Any, otherwise: float, label: str) -> float:
    array = as_floats(otherwise if value is None else value)
    if array is None or array.size != 1:
        raise ValueError(f"{label} has the bound {shown(value)}; give a number, or None for none.")
    return float(array.item())


def as_kind(given: Any, label: str) -> Kind:
    if isinstance(given, Kind):
        return given
    limits = list(given) if isinstance(given, list | tuple | np.ndarray) else []
    if len(limits) == 2 and all(limit is None or as_floats(limit) is not None for limit in limits):
        return Real(*limits)
    raise ValueError(
        f"{label} is {shown(given)}; give a (low, high) pair, a reanneal.Real, Integer or Choice."
    )


def bounds_of(kind: Kind, label: str) -> tuple[float, float]:
    if not isinstance(kind, Choice):
        return _limit(kind.lower, -inf, label), _limit(kind.upper, inf, label)
    if not kind.options:
        raise ValueError(f"{label} has no choices; give at least one.")
    if repeated := kind.repeated():
        raise ValueError(f"{label} has the choice {shown(repeated[0])} twice; give each once.")
    return 0, len(kind.options) - 1


def is_list_of_variables(bounds: Any) -> bool:
    """As opposed to one pair, such as (0, 1), which is a common slip."""
    if not isinstance(bounds, Sequence | np.ndarray) or not np.iterable(bounds):
        return False
    return any(isinstance(item, Kind | list | tuple | np.ndarray) for item in bounds)


def _same(a: Any, b: Any) -> bool:
    if a is b or isinstance(a, bool | np.bool_) != isinstance(b, bool | np.bool_):
        return a is b
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return bool(np.array_equal(a, b))
    equal = a == b
    return isinstance(equal, bool | np.bool_) and bool(equal)


def _label(option: Any) -> str:
    plain = option.item() if isinstance(option, np.generic) else option
    if not isinstance(plain, str | int | float | None):
        plain = getattr(option, "__name__", None) or re.sub(r" at 0x[0-9a-fA-F]+", "", repr(option))
    return json.dumps(plain)


def option_name(option: Any) -> str:
    return str(unlabelled(_label(option)))


def labels(options: Sequence[Any]) -> list[str]:
    """How a checkpoint names the options: as JSON, the same in every process, and all different."""
    seen: Counter[str] = Counter()
    distinct = []
    for label in map(_label, options):
        seen[label] += 1
        distinct.append(
            json.dumps(f"{unlabelled(label)} #{seen[label]}") if seen[label] > 1 else label
        )
    return distinct


def unlabelled(label: str) -> Any:
    """The option if it is text, a number or None, and otherwise its name."""
    try:
        option = json.loads(label)
    except (ValueError, RecursionError):  # a C program's
        return label
    return label if isinstance(option, list | dict) else option
