import os
import re
import shlex
import subprocess
import sys
import tomllib

import pytest
from helpers import ROOT

import moea
from moea.cli.arguments import parser

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def commands(block):
    return [words for line in block.splitlines() if (words := shlex.split(line, comments=True))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```" in page.read_text(encoding="utf-8")], ids=lambda page: page.name
)
def test_every_code_block_runs(page, cli, write, tmp_path):
    """A block that starts with a file's name is saved as that file. `console` blocks, for clusters, are only parsed."""
    (tmp_path / "configs").symlink_to(ROOT / "configs")
    text, variables = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for language, block in BLOCK.findall(text):
        if name := re.match(r"# (\S+\.(py|yaml|csv))\n", block):
            write(name[1], block)
        if language == "python":
            exec(block, variables)
        elif language == "yaml" and not re.search(f"moea (run|ask) {name[1]}", text):
            assert cli("run", name[1], "--workers", 1, "--set", "figures=false").status == 0
        elif language == "toml":
            assert tomllib.loads(block)
        elif language == "console":
            assert all(parser().parse_args(words[1:]) for words in commands(block) if words[0] == "moea")
        elif language not in ("yaml", "text", "latex", "matlab"):
            for program, *arguments in commands(block):
                if program == "make":  # This very suite runs under it.
                    assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text()
                else:
                    done = cli(*arguments, *["--dry-run"] * ("configs/papers" in block))
                    assert (language, program, done.status) == ("sh", "moea", 0), done.err


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))]
    assert links and [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_the_tables_made_from_the_code_are_current():
    code = "from docs.update_tables import TABLES; print(repr([(page, rows) for page, _, _, rows in TABLES]))"
    for page, rows in eval(
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=os.environ | {"PYTHONUTF8": "1"})
    ):
        assert "\n".join(f"| {' | '.join(row)} |" for row in rows) in (ROOT / "docs" / page).read_text(encoding="utf-8")


def test_the_list_of_parts_names_every_public_operator():
    parts = (ROOT / "docs/own-algorithm.md").read_text(encoding="utf-8").partition("## Parts to build from")[2]
    assert [name for name in moea.operators.__all__ if f"`{name}`" not in parts] == []
