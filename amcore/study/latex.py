"""A study's tables as LaTeX. They need the packages booktabs and longtable."""

from collections.abc import Mapping, Sequence

from amcore.base.words import printable
from amcore.study.tables import PUBLISHED, Cell, Table

_COMMANDS = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum"}
_COMMANDS |= {"<": "textless", ">": "textgreater", "|": "textbar"}
_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"\\{command}{{}}" for sign, command in _COMMANDS.items()}
    | {"θ": r"$\theta$", "\ufffd": "?"}
)
PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper, landscape, margin=15mm]{geometry}
\usepackage{booktabs, graphicx, longtable}
\setlength{\LTcapwidth}{0.9\textwidth}
"""


def escaped(text: str) -> str:
    return printable(text).translate(_ESCAPES)


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"{{{escaped(cell)}}}"  # or a row that begins with [ or * would be read as part of the line break
    return "" if cell is None else f"{cell:,.2f}".replace("-", "$-$")


def _line(cells: Sequence[Cell], italic: bool = False) -> str:
    return " & ".join(f"\\textit{{{text}}}" if italic and text else text for text in map(_cell, cells)) + r" \\"


def table_tex(table: Table) -> str:
    """A published row stands in italics under ours, and does not repeat its name."""
    words = 1 + ("source" in table.header[:2])
    head = [r"\toprule", _line(table.header), r"\midrule"]
    lines = [r"{\footnotesize", rf"\begin{{longtable}}{{{'l' * words}{'r' * (len(table.header) - words)}}}"]
    lines += [rf"\caption{{{escaped(table.caption)}}} \\", *head, r"\endfirsthead", *head, r"\endhead"]
    for number, row in enumerate(table.rows):
        theirs = words == 2 and row[1] == PUBLISHED
        lines += [r"\midrule"] if number == len(table.rows) - table.sums else []
        lines[-1] += "*" if theirs else ""  # no page breaks between the two
        lines.append(_line([None, *row[1:]] if theirs else row, theirs))
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}}", ""])


def section_tex(tables: Sequence[str], figures: Mapping[str, str]) -> str:
    """A document of the tables and the figures in files of these names. `figures` gives each one its caption."""
    body = [rf"\input{{{name}}}" for name in tables]
    body += [
        rf"\begin{{figure}}[p]\centering\includegraphics[width=0.6\textwidth]{{{name}}}\caption{{{escaped(caption)}}}"
        r"\end{figure}"
        for name, caption in figures.items()
    ]
    return "\n".join([PREAMBLE + r"\begin{document}", r"\section*{Results}", *body, r"\end{document}", ""])
