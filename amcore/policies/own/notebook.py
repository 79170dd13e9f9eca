"""The code of a Jupyter notebook."""

import json
import re

from amcore.base.limits import InputError


def code_cells(text: str) -> list[str]:
    """Each cell's source, with IPython's own lines, which begin with % or !, turned into `pass`."""
    try:
        sources = ["".join(cell["source"]) for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError("The file is not a notebook in Jupyter's format 4") from None
    return [re.sub(r"(?m)^([ \t]*)(%%?[a-z]|![a-z ]).*$", r"\1pass", source) for source in sources]
