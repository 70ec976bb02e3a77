"""The settings of the site: pip install ".[docs]", then sphinx-build -W docs site."""

import sys
from pathlib import Path

import reanneal

sys.path.insert(0, str(Path(__file__).parent / "tools"))

project = "reanneal"
release = reanneal.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "c_reference", "contents", "python_reference"]
exclude_patterns = ["tools"]

myst_heading_anchors = 4
smartquotes = False  # which would make a dash of the -- in a flag
highlight_language = "none"

default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autoclass_content = "both"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"reanneal {release}"
html_static_path = ["tools/site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
