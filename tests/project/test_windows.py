"""What differs on Windows, simulated. The killed parent is in tests/running/test_workers.py."""

import ast
import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

from moea.files import atomic

SOURCES = [path for top in ("moea", "operators", "problems") for path in (ROOT / top).rglob("*.py")]


@pytest.mark.parametrize("n_refusals", [2, 100])
def test_a_file_that_another_program_holds_is_tried_again(n_refusals, write, tmp_path, monkeypatch):
    path, refusals, replace = write("front.csv", "old"), iter(range(n_refusals)), os.replace

    def held(source, target):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr(atomic.time, "sleep", lambda seconds: None)
    if n_refusals == 2:
        atomic.write_text(path, "new")
    else:
        with pytest.raises(OSError, match=r"front\.csv: Access is denied; close it if it is open in another program"):
            atomic.write_text(path, "new")
    assert path.read_text() == ("new" if n_refusals == 2 else "old") and list(tmp_path.iterdir()) == [path]


def test_output_in_a_code_page_spells_what_it_lacks():
    code = "import moea.cli.encoding as e; e.spell_what_cannot_be_encoded(); print('+/−/= θ-DEA Δ ≤ é ő x₂ 算')"
    output = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert output.decode("cp1252").strip() == r"+/-/= theta-DEA Delta <= é o x2 \u7b97"


def test_a_clone_without_symbolic_links_runs(tmp_path):
    for top in ("moea", "operators", "problems"):
        ignored = shutil.ignore_patterns("__pycache__", "operators", "problems")
        shutil.copytree(ROOT / top, tmp_path / top, ignore=ignored)
    for name in ("operators", "problems"):
        (tmp_path / "moea" / name).write_text(f"../{name}")
    (tmp_path / "problems" / "__init__.py").write_text(
        (ROOT / "problems" / "__init__.py").read_text(encoding="utf-8") + "\nprint('this clone')\n", encoding="utf-8"
    )
    command = [sys.executable, "-m", "moea", "describe", "zdt1"]
    output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert output.startswith(b"this clone") and b"n_var" in output


def test_no_text_file_is_opened_in_the_code_page_of_the_system():
    found = []
    for path in SOURCES:
        for call in (node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Call)):
            is_method = isinstance(call.func, ast.Attribute) and call.func.attr in ("read_text", "write_text")
            is_open = isinstance(call.func, ast.Name) and call.func.id == "open"
            is_binary = is_open and any("b" in str(getattr(mode, "value", "")) for mode in call.args[1:2])
            if (is_method or is_open) and not is_binary and "encoding" not in [word.arg for word in call.keywords]:
                found.append(f"{path.relative_to(ROOT)}:{call.lineno}")
    assert len(SOURCES) > 100 and found == []
