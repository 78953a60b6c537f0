"""A user's text in LaTeX."""

import unicodedata

from moea.base.mathematics import typeset
from moea.report.grid import is_wide, one_line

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
    '"': r"\texttt{\char34}",
}
_UPPER_GREEK = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
_NOT_IN_T1 = "ĦħĸĿŀŉŦŧſ"


def escaped(text: str) -> str:
    """Text that LaTeX prints as it stands. A character that pdflatex lacks is given by its code point."""
    return typeset(unicodedata.normalize("NFC", one_line(text)), _text, "${}$".format)


def _text(text: str) -> str:
    return "".join(map(_character, text)).replace("--", "-{}-")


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
    code = f"{{[}}U+{ord(character):04X}{{]}}"
    # The packages ctex, xeCJK and CJKutf8 all define this command.
    return rf"\ifdefined\CJKfamily{{{character}}}\else{code}\fi{{}}" if is_wide(character) else code
