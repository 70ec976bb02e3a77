"""Users' text, such as names and units, made fit to show on a terminal or in a plot."""

import re
import sys

# What steers a terminal or the order of a line, and the lone surrogates that no encoding takes.
_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

_TEX_SPECIAL = re.compile(r"[\\{}$&#^_%~<>|]")


def without_controls(text: object) -> str:
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def printable(text: object) -> str:
    """One line, with escapes for control characters and for what `sys.stdout` cannot encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return without_controls(text).encode(encoding, "backslashreplace").decode(encoding)


def plot_text(text: object) -> str:
    """One line that matplotlib shows as it is: never as maths, and not left out of a legend."""
    from matplotlib import rcParams  # optional, and slow to import

    line = without_controls(text)
    if rcParams["text.usetex"]:
        return _TEX_SPECIAL.sub(lambda match: rf"\texttt{{\symbol{{{ord(match[0])}}}}}", line)
    if rcParams["text.parse_math"]:
        line = line.replace("$", r"\$")
    # A legend skips a label that begins with an underscore, but not after a space of no width.
    return "\u200b" * line.startswith("_") + line
