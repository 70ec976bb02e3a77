"""The tables that a notebook shows. All that goes into them is escaped here, and stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import repeat

from ._text import without_controls

_SIDES = {"<": "left", ">": "right"}


def _element(tag: str, text: object, style: str) -> str:
    return f'<{tag} style="{style}">{escape(without_controls(text))}</{tag}>'


def _row(tag: str, cells: Sequence[object], alignment: str) -> str:
    sides = zip(cells, alignment or repeat(">"), strict=False)
    return f"<tr>{''.join(_element(tag, c, f'text-align: {_SIDES[s]}') for c, s in sides)}</tr>"


def table(
    title: str, rows: Iterable[Sequence[object]], alignment: str = "", heads: Sequence[str] = ()
) -> str:
    """`alignment` has "<" or ">" for each column. Without it, all are on the right."""
    head = f"<thead>{_row('th', heads, alignment)}</thead>" if heads else ""
    body = "".join(_row("td", row, alignment) for row in rows)
    caption = _element("p", title, "font-weight: bold; margin: 0.6em 0 0.2em")
    return f'{caption}<table style="margin-left: 0">{head}<tbody>{body}</tbody></table>'


def caution(text: str) -> str:
    return _element("p", text, "border-left: 4px solid darkorange; padding-left: 0.6em")


def display(*parts: str) -> str:
    """The classes keep MathJax from reading a name such as "$a$" as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
