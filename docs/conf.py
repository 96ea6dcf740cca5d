"""Builds the site from these pages and the docstrings. Run ``make docs``."""

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

from hypercube_env import __version__

project, release = "hypercube-olo", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

autodoc_default_options = {"members": True}
autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", f"{project} {release}"
html_show_copyright = False
html_math_renderer = "mathml"


def typeset(translator: HTML5Translator, node: nodes.Element) -> None:
    """Browsers typeset MathML themselves, so the site loads no script or font for it."""
    latex = node.astext().replace(r"\ln", r"\,\ln\,")  # docutils leaves no space around it
    translator.body.append(tex2mathml(latex, isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (typeset, None), (typeset, None))
