"""Loads the HTML templates, which escape all text that is put into them."""

from functools import cache

import jinja2
import pandas as pd


def _is_text_column(column: pd.Series) -> bool:
    """Tell words from figures, among which are shares such as "3.3%" and the dash for none."""
    if pd.api.types.is_numeric_dtype(column):
        return False
    return not column.astype(str).str.fullmatch(r"[\d.]+%|–").all()


@cache
def template(name: str) -> jinja2.Template:
    """Load a template from the folder `templates`."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("seqe_core.present", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.tests["text_column"] = _is_text_column
    return environment.get_template(name)
