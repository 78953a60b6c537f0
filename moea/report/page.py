"""report.html: one file, with no script and nothing to fetch."""

import base64
from html import escape
from typing import NamedTuple
from urllib.parse import quote

from moea.base.mathematics import as_typed
from moea.report.grid import html_text

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2430; background: #fff; margin: 0; }
main { max-width: 1180px; margin: auto; padding: 1rem clamp(.75rem, 3vw, 2rem) 4rem; overflow-wrap: break-word; }
h1 { margin: .5rem 0 0; font-size: clamp(1.4rem, 4vw, 2rem); line-height: 1.25; }
h2 { margin: 1.6rem 0 .5rem; padding-bottom: .2rem; font-size: 1.25rem; border-bottom: 2px solid #4477aa; }
h3 { margin: 1.2rem 0 .4rem; font-size: 1rem; }
details { border-bottom: 1px solid #dde2ea; } details[open] { padding-bottom: 1rem; }
summary { padding: .6rem 0; font-weight: 600; color: #2a5a8f; cursor: pointer; }
.cards, .panels { display: grid; align-items: start; }
.cards { gap: 1rem; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)); }
.panels { gap: .5rem; grid-template-columns: repeat(auto-fill, minmax(min(280px, 100%), 1fr)); }
.cards > div { min-width: 0; max-width: 600px; padding: 0 .7rem .4rem; border: 1px solid #dde2ea; border-radius: 6px; }
.cards h3 { margin-top: .7rem; } .cards table { width: 100%; } .cards .scroll { max-height: none; }
.cards th, .cards td { padding-inline: .35rem; text-align: right; }
.cards th:first-child, .cards td.label { text-align: left; white-space: normal; overflow-wrap: anywhere; }
.scroll { overflow: auto; max-height: 85vh; }
table { border-collapse: collapse; font-size: 13px; border-block: 2px solid #1d2430; }
td { font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top; background: #fff; }
th { position: sticky; top: 0; z-index: 1; box-shadow: 0 1px #1d2430; vertical-align: bottom; }
th:first-child, td.label:first-child { position: sticky; left: 0; } th:first-child { z-index: 2; }
td span, tfoot td { white-space: nowrap; } td.label:first-child { min-width: 6em; }
tbody tr:nth-child(even) td { background: #f5f7fa; } tfoot tr { border-top: 1px solid #1d2430; }
tbody tr:nth-child(n) td.best { font-weight: 700; background: #e3edf8; }
.better { color: #17692a; } .worse { color: #b3261e; } .same { color: #5b6472; }
a { color: #2a5a8f; } .note, figcaption { color: #5b6472; font-size: 13px; margin: .4rem 0; }
.warning { background: #fdf0e3; border-left: 4px solid #ee7733; padding: .5rem 1rem; }
figure { margin: 1.2rem 0; break-inside: avoid; } img { width: 100%; max-width: 440px; }
pre { background: #f5f7fa; padding: 1rem; overflow: auto; font-size: 12px; max-height: 40rem; }
@media print { .scroll, pre { max-height: none; overflow: visible; } }
"""


class Section(NamedTuple):
    """A part of the page that folds away. `parts` are HTML."""

    title: str
    parts: list[str]
    is_open: bool = False


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{html_text(text)}</p>'


def links(files: dict[str, str]) -> str:
    """Links to the files beside the page, by their text."""
    anchors = (f'<a href="{escape(quote(path))}">{escape(text)}</a>' for text, path in files.items())
    return f'<p class="note">{" · ".join(anchors)}</p>'


def preformatted(title: str, text: str) -> str:
    return f"<h3>{escape(title)}</h3><pre>{escape(text)}</pre>"


def side_by_side(parts: list[str], kind: str) -> str:
    """As many columns as the window has room for."""
    return f'<div class="{kind}">' + "".join(f"<div>{part}</div>" for part in parts) + "</div>"


def figure(pictures: list[tuple[str, bytes]], caption: str) -> str:
    """Each picture is its description and its PNG."""
    images = [
        f'<img alt="{escape(as_typed(description))}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        for description, png in pictures
    ]
    return f"<figure>{side_by_side(images, 'panels')}<figcaption>{html_text(caption)}</figcaption></figure>"


def folded(sections: list[Section]) -> list[str]:
    return [
        f"<details{' open' * is_open}><summary>{html_text(title)}</summary>\n" + "\n".join(parts) + "</details>"
        for title, parts, is_open in sections
        if parts
    ]


def page(title: str, lead: list[str], chapters: dict[str, list[str]]) -> str:
    """`lead` and the values of `chapters` are HTML. An empty chapter is left out."""
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(as_typed(title))}</title><style>{_STYLE}</style></head><body><main>",
            f"<h1>{html_text(title)}</h1>",
            *lead,
            *(f"<h2>{escape(name)}</h2>\n" + "\n".join(parts) for name, parts in chapters.items() if parts),
            "</main></body></html>\n",
        ]
    )
