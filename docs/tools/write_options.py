"""Prints docs/reference/options.md from the tables of the C library."""

from collections.abc import Iterable
from typing import Any

import reanneal


def print_table(title: str, options: Iterable[Any]) -> None:
    print(f"\n## {title}\n\n| Option | Default | Takes | Meaning |\n|---|---|---|---|")
    for option in options:
        default = "unset" if option.default is None else f"`{option.default!r}`"
        meaning = option.help.replace("|", r"\|")
        print(f"| `{option.name}` | {default} | {option.range} | {meaning} |")


described = [reanneal.describe(method) for method in reanneal.methods()]
shared = [o for o in described[0].values() if all(d.get(o.name) == o for d in described)]

print("# Options\n")
print("Each method has options, which you can set with `minimize(..., options={name: value})`.")
print("Here n is the number of variables, and the box is the region within the bounds. Where a")
print("default is unset, the last column says what happens then.\n")
print("`reanneal.describe(method)` prints the same tables, from which")
print("`docs/tools/write_options.py` writes this page.")
print_table("Every method", shared)
for description in described:
    if own := [option for option in description.values() if option not in shared]:
        print_table(description.method, own)
