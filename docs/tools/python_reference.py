"""The directive `python-reference`, which shows the docstrings of a module's names.

Its argument is the module. Its body lists the names, and without one they are all of `__all__`.
"""

import re
from importlib import import_module
from typing import Any

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from reanneal._settings import Settings, declared

# These have plain names because the package calls them from other modules. Users do not.
INTERNAL = {"check_variables", "fill", "find", "pointers", "prepare", "repeated"}
# Users get these from the library, so the arguments that make one are not shown.
RETURNED = {"Analysis", "BuiltinProblem", "Compiled", "OptionFile", "Outcome", "StructureProblem"}


def entry(name: str, thing: object) -> str:
    if not isinstance(thing, type):
        return f".. autofunction:: {name}\n"
    if issubclass(thing, Exception):
        return f".. autoexception:: {name}\n"
    if issubclass(thing, tuple):  # whose fields are in its docstring
        return f".. autoclass:: {name}\n   :class-doc-from: class\n"
    has_private_base = "._" in thing.__bases__[0].__module__
    options = [":members:", f":exclude-members: {', '.join(INTERNAL)}"]
    options += [":inherited-members:"] * has_private_base
    return "\n   ".join([f".. autoclass:: {name}{'()' * (name in RETURNED)}", *options]) + "\n"


class PythonReference(SphinxDirective):
    """It writes reStructuredText, so it belongs in an `eval-rst` block."""

    required_arguments = 1
    has_content = True

    def run(self) -> list[nodes.Node]:
        module = import_module(self.arguments[0])
        functions_first = sorted(module.__all__, key=lambda name: name[0].isupper())
        names = " ".join(self.content).split() or functions_first
        entries = [entry(name, getattr(module, name)) for name in names]
        text = "\n".join([f".. currentmodule:: {module.__name__}\n", *entries])
        return self.parse_text_to_nodes(StringList(text.splitlines(), source=module.__name__))


def without_shared_settings(text: str) -> str:
    """`help` explains the settings at each entry point, but once is enough for one page."""
    shared = []
    for name, setting in declared(Settings).items():
        words = r"\s+".join(map(re.escape, setting.help.split()))
        text, count = re.subn(rf"^{name}\n +{words}$", "\0", text, flags=re.MULTILINE)
        shared += [name] * count
    return re.sub("(\0\n?)+", f"{', '.join(shared)}\n    As for `reanneal.minimize`.\n", text)


def as_rst(app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """Under its heading, a section in numpy's style is a definition list already."""
    text = "\n".join(lines)
    if name != "reanneal.minimize":
        text = without_shared_settings(text)
    lines[:] = re.sub(r"^(\w[\w ]*)\n-{4,}$", r".. rubric:: \1\n", text, flags=re.M).split("\n")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("python-reference", PythonReference)
    app.connect("autodoc-process-docstring", as_rst)
    return {"parallel_read_safe": True}
