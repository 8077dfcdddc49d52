import skentropy

project = "skentropy"
release = skentropy.__version__
copyright = "2026, the skentropy developers"

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
exclude_patterns = ["_build"]
templates_path = ["_templates"]
default_role = "literal"
myst_heading_anchors = 3
html_theme = "furo"
html_title = f"skentropy {release}"
html_static_path = ["_static"]
html_css_files = ["wider.css"]

autodoc_typehints = "none"
numpydoc_show_class_members = False
