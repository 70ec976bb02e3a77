"""The methods and their options, read from the C library's tables."""

from collections.abc import Callable, Iterator, Mapping
from itertools import count, takewhile
from math import isnan
from typing import Any, NamedTuple

from ._ffi import ffi, lib, text


class Option(NamedTuple):
    name: str
    type: str
    """One of "flag", "integer", "real", "choice", "per_variable" and "hook"."""
    default: Any
    """None if the method works it out, as `help` says."""
    range: str
    help: str
    tuning_range: tuple[float, float] | None


class Description(Mapping[str, Option]):
    """A method's options by name. It prints as a readable list."""

    def __init__(self, method: str, summary: str, options: list[Option]) -> None:
        self.method, self.summary = method, summary
        self._options = {option.name: option for option in options}

    def __getitem__(self, name: str) -> Option:
        return self._options[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._options)

    def __len__(self) -> int:
        return len(self._options)

    def __repr__(self) -> str:
        rows = [f"  {o.name} = {o.default!r}  ({o.range})\n      {o.help}" for o in self.values()]
        return "\n".join([f"{self.method}: {self.summary}", *rows])

    def _repr_html_(self) -> str:
        from . import _html

        rows = [
            (o.name, "unset" if o.default is None else repr(o.default), o.range, o.help)
            for o in self.values()
        ]
        heads = ("Option", "Default", "Takes", "Meaning")
        return _html.display(_html.table(f"{self.method}: {self.summary}", rows, "<<<<", heads))


def c_sequence(item_at: Callable[[int], Any]) -> list[Any]:
    """The items of a C function that returns NULL past the last index."""
    return list(takewhile(bool, map(item_at, count())))


def methods() -> list[str]:
    """List the names that `minimize` takes as its `method`, with the default first.

    Examples
    --------
    >>> reanneal.methods()[:2]
    ['auto', 'asa']
    """
    return [text(name) for name in c_sequence(lib.ra_method_name)]


def _option(row: Any) -> Option:
    kind = ffi.string(ffi.cast("ra_option_type", row.type)).removeprefix("RA_OPTION_").lower()
    conversions: dict[str, Callable[[float], Any]] = {
        "flag": bool,
        "integer": int,
        "choice": lambda index: text(row.choices[int(index)]),
    }
    default = None if isnan(row.default_value) else conversions.get(kind, float)(row.default_value)
    allowed = ffi.new("char[]", 256)
    lib.ra_option_describe_range(row, allowed, len(allowed))
    low, high = row.tuning_range
    tuning_range = (low, high) if low < high else None
    return Option(text(row.name), kind, default, text(allowed), text(row.help), tuning_range)


def unknown_name(kind: str, name: object, known: list[str]) -> ValueError:
    from difflib import get_close_matches

    near = get_close_matches(str(name).lower(), known, n=1)
    question = f" Did you mean {near[0]!r}?" if near else ""
    return ValueError(f"{kind} {name!r} is unknown.{question} The {kind}s are {', '.join(known)}.")


def describe(method: str) -> Description:
    """List the options of a method, which you can set with ``minimize(..., options={...})``.

    Returns
    -------
    Description
        Print it to read about all the options. It also maps each option's name to a tuple of its
        `name`, `type`, `default`, `range`, `help` and `tuning_range`. A default of None means that
        the method works out a value, as the help explains.

    Examples
    --------
    >>> option = reanneal.describe("auto")["local_tol"]
    >>> option.default, option.range
    (1e-10, 'a number above 0 up to 1')
    """
    name = str(method).encode()
    summary = lib.ra_method_summary(name)
    if not summary:
        raise unknown_name("method", method, methods())
    rows = c_sequence(lambda index: lib.ra_method_option(name, index))
    return Description(method, text(summary), [_option(row) for row in rows])
