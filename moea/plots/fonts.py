"""Fonts for labels in scripts that the default font lacks, such as Chinese."""

import logging
from contextlib import suppress
from functools import cache
from typing import Any

_POSTSCRIPT_FAMILIES: set[str] = set()


def choose_fonts(artist: Any) -> Any:
    """Let each text in `artist` fall back on installed fonts that have its characters, and return the artist."""
    from matplotlib.font_manager import FontProperties, findfont
    from matplotlib.text import Text

    for text in artist.findobj(Text):
        if not (content := text.get_text()).isascii():
            wanted = {c for c in content if c.isprintable() and not c.isspace()}
            fonts = [findfont(FontProperties(family=[family])) for family in text.get_fontfamily()]
            if missing := wanted.difference(*map(_characters, fonts)):
                text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *_families(frozenset(missing))])))
    return artist


def pdf_font_type(figure: Any) -> int:
    """TrueType, which journals ask for. Matplotlib can embed a font with PostScript outlines validly only as Type 3."""
    from matplotlib.text import Text

    used = (family for text in figure.findobj(Text) for family in text.get_fontfamily())
    return 3 if _POSTSCRIPT_FAMILIES and not _POSTSCRIPT_FAMILIES.isdisjoint(used) else 42


@cache
def _families(missing: frozenset[str]) -> list[str]:
    families = []
    while missing:
        path = max(_installed(), key=lambda path: len(missing & _characters(path)), default="")
        if not missing & _characters(path):
            logging.getLogger("moea").warning(
                f"No installed font has the characters {''.join(sorted(missing))}, so figures show boxes in their "
                "place. Install a font that has them, such as one of the Noto family."
            )
            break
        families.append(_registered(path))
        missing -= _characters(path)
    return families


@cache
def _installed() -> list[str]:
    """Matplotlib's own list is cached on disk, and so lacks fonts that were installed later. Plain ones come first."""
    from matplotlib.font_manager import findSystemFonts

    paths = [path for path in findSystemFonts() if "lastresort" not in path.lower()]
    styles = ("bold", "italic", "oblique", "light", "thin", "black", "mono", "serif")
    return sorted(paths, key=lambda path: (sum(style in path.lower() for style in styles), path))


@cache
def _characters(path: str) -> frozenset[str]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError, ValueError):  # A font may be damaged, or hold only bitmaps.
        if (font := FT2Font(path)).scalable:
            return frozenset(map(chr, font.get_charmap()))
    return frozenset()


@cache
def _registered(path: str) -> str:
    from matplotlib.font_manager import fontManager
    from matplotlib.ft2font import FT2Font

    fontManager.addfont(path)
    family = FT2Font(path).family_name
    with open(path, "rb") as file:
        if b"CFF " in file.read(1024):  # The file starts with the names of its tables.
            _POSTSCRIPT_FAMILIES.add(family)
    return family
