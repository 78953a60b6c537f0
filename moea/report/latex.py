"""A table as a LaTeX document that pdflatex compiles as it is."""

import unicodedata

from moea.report.grid import Entry, Grid, one_line

_ROWS_A_PAGE = 30
_SPECIAL = {
    **{character: rf"\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "’": "'",
}
_UPPER_GREEK = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
_NOT_IN_T1 = "ĦħĸĿŀŉŦŧſ"

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\begin{document}
"""


def as_latex(grid: Grid) -> str:
    """Each `table` can be pasted into a paper that loads booktabs and graphicx."""
    starts = range(0, max(1, len(grid.rows)), _ROWS_A_PAGE)
    return (
        _PREAMBLE
        + "\\clearpage\n".join(_table(grid, start, start == starts[-1]) for start in starts)
        + "\\end{document}\n"
    )


def escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", one_line(text)))).replace("--", "-{}-")


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character < "\u017f" and character not in _NOT_IN_T1:
        return character
    name = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if name[:1] == ["GREEK"] and len(name) == 4:
        letter = name[3].lower() if name[1] == "SMALL" else name[3].capitalize()
        if (letter.islower() and "α" <= character <= "ω" and letter != "omicron") or letter in _UPPER_GREEK:
            return f"$\\{letter}$"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _line(row: list[Entry]) -> str:
    cells = [rf"\textbf{{{escaped(entry.text)}}}" if entry.is_best else escaped(entry.text) for entry in row]
    marks = [f" ${entry.mark.replace('−', '-')}$" if entry.mark else "" for entry in row]
    return " & ".join(map(str.__add__, cells, marks)) + r" \\"


def _table(grid: Grid, start: int, is_last: bool) -> str:
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{escaped(f'{grid.title}, continued.' if start else f'{grid.title}. {grid.note}')}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{'l' * len(grid.header)}}}",
        r"\toprule",
        _line([Entry(name) for name in grid.header]),
        r"\midrule",
        *map(_line, grid.rows[start : start + _ROWS_A_PAGE]),
        *([r"\midrule", *map(_line, grid.totals)] if grid.totals and is_last else []),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
