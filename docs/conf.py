"""Sphinx settings of the manual. Build it with `sphinx-build -W --keep-going docs build/manual`."""

import os
import re

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import headwater

project = "Headwater"
release = headwater.__version__

extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx_copybutton"]
exclude_patterns = ["**/.ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4  # GitHub's anchors, so that one link works there and on the site
smartquotes = False  # or an option such as --out would get a dash

nb_execution_mode = "force" if os.environ.get("HEADWATER_RUN_NOTEBOOKS") else "off"
nb_execution_raise_on_error = True
nb_execution_timeout = 600

default_role = "literal"  # docstrings put code between single backticks
autodoc_typehints = "none"  # the docstrings give the types, without the names of private modules
numpydoc_show_class_members = False  # autodoc lists them
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"Headwater {release}"
html_math_renderer = "mathml"  # browsers typeset it themselves, so reading needs no network
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]
copybutton_prompt_text = r">>> |\.\.\. |\$ |\(Pdb\) "
copybutton_prompt_is_regexp = True


def _write_mathml(writer: HTML5Translator, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    # The pages spell these out, because GitHub's Markdown would change them.
    tex = re.sub(r"\\(lt|gt|cr)\b", lambda found: {"lt": "<", "gt": ">", "cr": r"\\"}[found[1]], node.astext())
    mathml = tex2mathml(tex, as_block=is_block)
    writer.body.append(f'<div class="equation">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
