"""The Measure of Complexity of McEachin (1994), section 3.4.4."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from .._arguments import shown
from .formula import Node, parse

MAX_CHARACTERS = 200_000
POINTS_PER_VARIABLE = 3
POINTS_PER_CONSTRAINT = 2


class Term(NamedTuple):
    """A summand that scores. `formula` is "objective" or, say, "constraints[0]"."""

    formula: str
    text: str
    points: int
    reason: str


@dataclass(frozen=True)
class Complexity:
    """A problem's `score`, its parts and McEachin's `reading` of it. Print it for a table."""

    variables: tuple[str, ...]
    constraint_count: int
    terms: tuple[Term, ...]

    @property
    def breakdown(self) -> dict[str, int]:
        """The points that add up to the score."""
        in_objective = sum(term.points for term in self.terms if term.formula == "objective")
        return {
            "variables": POINTS_PER_VARIABLE * len(self.variables),
            "constraints": POINTS_PER_CONSTRAINT * self.constraint_count,
            "objective_terms": in_objective,
            "constraint_terms": sum(term.points for term in self.terms) - in_objective,
        }

    @property
    def score(self) -> int:
        return sum(self.breakdown.values())

    @property
    def reading(self) -> str:
        """What his chapter 5 predicts for the ASA of 1994, which rejected infeasible points."""
        if self.score < 50:
            return "low: a good solution in little time, with few changes to the settings"
        if self.score <= 150:
            return "moderate: a good solution only with changed settings or hours of computing"
        return "high: well above 150, no solution"

    def __int__(self) -> int:
        return self.score

    def __repr__(self) -> str:
        parts = ", ".join(f"{name}={points}" for name, points in self.breakdown.items())
        return f"<Complexity {self.score}: {parts}>"

    def __str__(self) -> str:
        points = self.breakdown
        rows = [
            (points["variables"], f"variables: {', '.join(self.variables)}"),
            (points["constraints"], f"constraints: {self.constraint_count}"),
            *((term.points, f"{term.formula}: {term.text} ({term.reason})") for term in self.terms),
            (self.score, f"in all, which is {self.reading}"),
        ]
        return "\n".join(f"{number:4}  {words}" for number, words in rows)


def _walk(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending.extend(reversed(node.parts))


def _factors(node: Node, exponent: float = 1) -> list[tuple[Node, float]]:
    """The bases that a term multiplies, with their exponents. Constants are left out."""
    if node.kind == "product":
        return [factor for part in node.parts for factor in _factors(part, exponent)]
    if node.kind == "power":
        return _factors(node.parts[0], exponent * node.value) if node.value else []
    return [] if node.kind == "number" else [(node, exponent)]


def _terms(node: Node) -> list[Node]:
    """The summands. A bracket is opened only if nothing but constants multiplies it."""
    match _factors(node):
        case []:
            return []
        case [(Node("sum", parts), 1)] if not _has_root(node):
            return [term for part in parts for term in _terms(part)]
    return [node]


def _has_root(node: Node) -> bool:
    """Whether the term itself takes a root, whatever its brackets and functions hold."""
    if node.kind == "power" and node.value % 1:
        return True
    return node.kind in ("product", "power") and any(map(_has_root, node.parts))


def _is_linear(node: Node) -> bool:
    match _factors(node):
        case [] | [(Node("variable"), 1)]:
            return True
        case [(Node("sum", parts), 1)]:
            return all(map(_is_linear, parts))
    return False


def _score(term: Node) -> tuple[int, str]:
    """The highest of the points that apply, and the reason."""
    if any(map(_has_root, _walk(term))):
        return 3, "non-integer exponent"
    if any(node.kind == "function" for node in _walk(term)):
        return 3, "function"
    if _is_linear(term):
        return 1, "linear"
    factors = _factors(term)
    first = factors[0][0]
    if _is_linear(first) and all(base == first and exponent < 0 for base, exponent in factors):
        return 1, "negative exponent"
    if len({node.name for node in _walk(term) if node.kind == "variable"}) > 1:
        return 2, "cross-product"
    return 2, "integer exponent"


def _formulas(objective: str, constraints: str | Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each formula after the name of its argument."""
    yield "objective", objective
    if isinstance(constraints, str):
        constraints = [constraints]
    if not isinstance(constraints, Iterable) or isinstance(constraints, dict):
        raise TypeError(f"constraints is {shown(constraints)}; give a list of formulas as strings.")
    for index, text in enumerate(constraints):
        yield f"constraints[{index}]", text


def _read(objective: str, constraints: str | Iterable[str]) -> Iterator[tuple[str, list[Node]]]:
    """The sides of the objective and then of each constraint. ``a <= f <= b`` makes two."""
    characters = 0
    for argument, text in _formulas(objective, constraints):
        if not isinstance(text, str):
            raise TypeError(
                f"{argument} is {shown(text)}; give a formula as a string, such as 'x^2 + y'."
            )
        characters += len(text)
        if characters > MAX_CHARACTERS:
            raise ValueError(
                f"{argument} brings the formulas to {characters:,} characters; give at most "
                f"{MAX_CHARACTERS:,} in all."
            )
        sides = parse(text, argument)
        if len(sides) == 1:
            yield argument, sides
        elif argument == "objective":
            raise ValueError(f"objective is {shown(text)}; give a formula without =, < or >.")
        else:
            yield from ((argument, list(pair)) for pair in pairwise(sides))


def complexity(objective: str, constraints: str | Iterable[str] = ()) -> Complexity:
    """Score how hard a problem looks from its formulas, by the measure of McEachin (1994).

    A variable scores 3 and a constraint 2. A term scores 1 if it is linear or a negative power, 2
    for another whole power or a cross-product, and 3 for a root. The text is never executed.

    The operators are ``+ - * /`` and ``^`` or ``**``, and multiplication must be written out. The
    functions are pow, sqrt, cbrt, exp, log, ln, log10, abs, sin, cos, tan, asin, acos, atan and
    tanh. Bad text raises a ValueError, as do formulas of over 200,000 characters in all, or nested
    more than 50 deep.

    Parameters
    ----------
    objective
        The cost as text, such as ``"3*x0*x1^0.66 + sqrt(x[2])"``. Every name but ``pi`` is a
        variable.
    constraints
        One or several expressions or relations, such as ``"x0^2 - 1"`` or ``"x0 + x1 <= 4"``.
        ``1 <= f <= 2`` counts as two. Leave out the bounds, and labels such as ``g1 =``, which
        would count as variables.

    Returns
    -------
    Complexity
        It has the `score`, its `breakdown`, the `terms` that scored, and McEachin's `reading` of
        such a score. Print it for a table.

    Examples
    --------
    >>> reanneal.complexity("x^2 + 3*y", ["x + y <= 4"]).breakdown
    {'variables': 6, 'constraints': 2, 'objective_terms': 3, 'constraint_terms': 2}
    """
    formulas = list(_read(objective, constraints))
    sides = [(argument, side) for argument, group in formulas for side in group]
    names = (node.name for _, side in sides for node in _walk(side) if node.kind == "variable")
    terms = (
        Term(argument, term.text, *_score(term))
        for argument, side in sides
        for term in _terms(side)
    )
    return Complexity(tuple(dict.fromkeys(names)), len(formulas) - 1, tuple(terms))
