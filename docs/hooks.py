"""What MkDocs adds to the pages in docs/ when it builds the site.

The pages are written to be read in the repository. So the README becomes the home page, and each file of the
repository that a page links to gets a page of its own.
"""

import posixpath
import re
import sys
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT))

from docs.api_reference import reference_pages  # noqa: E402

_TOP_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "CONTRIBUTING.md"}
_CODE = re.compile(r"(^ *```.*?^ *```)", re.MULTILINE | re.DOTALL)
_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
# Unlike GitHub's Markdown, Python's needs an empty line before a list or a table, and around a comment.
_NEEDS_SPACE = re.compile(r"^(?![-*|\s]|\d+\. )(.+\n)(?=[-*] |1\. |\|)|^(.+\n)(?=<!--)", re.MULTILINE)


def on_files(files: Files, config: Any) -> Files:
    """Add the made pages, and complete the navigation."""
    texts = {file.src_uri: file.content_string for file in files.documentation_pages()}
    homes = {name: f"docs/{name}" for name in texts}
    for home, name in _TOP_PAGES.items():
        if (ROOT / home).exists():
            texts[name], homes[name] = (ROOT / home).read_text(encoding="utf-8"), home
    shown: list[str] = []
    pages = {name: _adapted(text, name, homes[name], shown) for name, text in texts.items()} | reference_pages()
    config.nav = _navigation(config.nav, list(pages))
    for name, text in pages.items():
        if old := files.get_file_from_path(name):
            files.remove(old)
        files.append(File.generated(config, name, content=text))
    for path in shown:  # It grows as folders are listed.
        text = _adapted(_source_page(path), _place(path), f"{path}/index", shown)
        files.append(File.generated(config, _place(path), content=text, inclusion=InclusionLevel.NOT_IN_NAV))
    return files


def _adapted(text: str, name: str, home: str, shown: list[str]) -> str:
    """A page with its links pointing into the site. The files that they lead to are added to `shown`."""

    def link(match: re.Match[str]) -> str:
        path = posixpath.normpath(posixpath.join(posixpath.dirname(home), match[0]))
        if not (ROOT / path).exists():
            return match[0]  # MkDocs reports it.
        if _place(path).startswith("source/") and path not in shown:
            shown.append(path)
        return posixpath.relpath(_place(path), posixpath.dirname(name) or ".")

    parts = _CODE.split(text)
    parts[::2] = [_NEEDS_SPACE.sub(r"\g<0>\n", _LINK.sub(link, prose)) for prose in parts[::2]]
    return "".join(parts)


def _place(path: str) -> str:
    if path.startswith("docs/") and (ROOT / path).is_file() and not path.endswith(".py"):
        return path.removeprefix("docs/")
    return _TOP_PAGES.get(path) or f"source/{path.replace('.', '-')}.md"


def _source_page(path: str) -> str:
    file, title = ROOT / path, f"---\nsearch: {{exclude: true}}\n---\n\n# {path}\n\n"
    if file.is_dir():
        names = sorted(own.name for own in file.iterdir() if not own.name.startswith((".", "__")))
        return title + "".join(f"- [`{name}`]({name})\n" for name in names)
    return f"{title}````{file.suffix[1:]}\n{file.read_text(encoding='utf-8', errors='replace')}\n````\n"


def _navigation(entries: list[Any], pages: list[str]) -> list[Any]:
    left = list(pages)

    def matching(pattern: str) -> list[str]:
        found = [name for name in left if fnmatch(name, pattern)]
        left[:] = [name for name in left if name not in found]
        return found

    sections = {
        title: [name for pattern in patterns for name in matching(pattern)]
        for entry in entries
        for title, patterns in (entry.items() if isinstance(entry, dict) else [("", [entry])])
    }
    sections["More"] += left
    return [*sections.pop(""), *({title: names} for title, names in sections.items() if names)]
