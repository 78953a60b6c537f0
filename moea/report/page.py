"""report.html: one file, with no script and nothing to fetch."""

import base64
from html import escape
from typing import NamedTuple

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2430; background: #fff; margin: 0; }
main { max-width: 1180px; margin: auto; padding: 1.5rem 2rem 4rem; }
h1 { margin-bottom: 0; } h3 { margin: 1.6rem 0 .4rem; }
h2 { margin-top: 2.6rem; padding-bottom: .2rem; border-bottom: 2px solid #4477aa; }
nav a { margin-right: 1rem; color: #2a5a8f; white-space: nowrap; display: inline-block; }
.scroll { overflow: auto; max-height: 85vh; }
table { border-collapse: collapse; font-size: 13px; border-block: 2px solid #1d2430; }
td { font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top; }
th { position: sticky; top: 0; background: #fff; box-shadow: 0 1px #1d2430; vertical-align: bottom; }
td.label, td span { white-space: nowrap; }
tbody tr:nth-child(even) { background: #f5f7fa; } tfoot tr { border-top: 1px solid #1d2430; }
td.best { font-weight: 700; background: #e3edf8; }
.better { color: #17692a; font-weight: 700; } .worse { color: #b3261e; font-weight: 700; } .same { color: #5b6472; }
.note, figcaption { color: #5b6472; font-size: 13px; margin: .4rem 0; }
.warning { background: #fdf0e3; border-left: 4px solid #ee7733; padding: .5rem 1rem; }
figure { margin: 1.2rem 0; break-inside: avoid; } img { max-width: 100%; }
pre { background: #f5f7fa; padding: 1rem; overflow: auto; font-size: 12px; max-height: 40rem; }
@media print { nav { display: none; } .scroll, pre { max-height: none; overflow: visible; } }
"""


class Section(NamedTuple):
    """`parts` are HTML."""

    title: str
    parts: list[str]


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def listing(title: str, text: str) -> str:
    return f"<h3>{escape(title)}</h3><pre>{escape(text)}</pre>"


def picture(png: bytes, caption: str) -> str:
    image = f'<img alt="{escape(caption)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
    return f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>"


def page(title: str, lead: list[str], sections: list[Section]) -> str:
    sections = [section for section in sections if section.parts]
    links = " ".join(f'<a href="#s{k}">{escape(section.title)}</a>' for k, section in enumerate(sections))
    body = [
        f'<h2 id="s{k}">{escape(section.title)}</h2>\n' + "\n".join(section.parts) for k, section in enumerate(sections)
    ]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body><main>",
            f"<h1>{escape(title)}</h1>",
            *lead,
            f"<nav>{links}</nav>",
            *body,
            "</main></body></html>\n",
        ]
    )
