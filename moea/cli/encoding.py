"""Output in a narrow encoding, such as the code page that Windows uses for a pipe or a file."""

import codecs
import re
import sys
import unicodedata

_SPELLINGS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”", '"'),
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "→": "->",
    "∞": "inf",
    "√": "sqrt",
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def spell_what_cannot_be_encoded() -> None:
    """Have standard output and standard error write, say, theta for θ if their encoding has no θ."""
    codecs.register_error("moea-spelled", _spelled_part)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="moea-spelled")


def _spelled_part(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def _spelled(character: str) -> str:
    plain = "".join(part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part))
    if plain.isascii() or plain in _SPELLINGS:
        return _SPELLINGS.get(plain, plain)
    if greek := _GREEK.fullmatch(unicodedata.name(plain[0], "")):
        name = greek[2].replace("LAMDA", "LAMBDA")
        return name.lower() if greek[1] == "SMALL" else name.title()
    return ascii(character).strip("'")  # Unlike question marks, escapes keep two labels apart.
