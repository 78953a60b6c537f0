import ast
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
import yaml
from helpers import ROOT

import moea

# Each may import only from itself and from those before it.
LAYERS = [
    "_version", "_catalog", "_moved", "base", "operators", "problems", "files", "indicators", "stats", "plots", "core",
    "running", "algorithms", "testing", "config", "studies", "report", "workflows", "cli", "__main__",
    "__init__",
]  # fmt: skip


def sources():
    """Each file, by its path in the installed package."""
    files = {path.relative_to(ROOT).as_posix(): path for path in ROOT.glob("moea/**/*.py")}
    return files | {
        f"moea/{p.relative_to(ROOT).as_posix()}": p
        for top in ("operators", "problems")
        for p in ROOT.glob(f"{top}/**/*.py")
    }


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (prefix + alias.name for alias in node.names if (prefix + alias.name).startswith("moea"))


def layer(name):
    return next((k for k, own in enumerate(LAYERS) if f"{name}.".startswith(f"moea.{own}.")), len(LAYERS))


def test_imports_point_one_way():
    pairs = [
        (name.removesuffix(".py").replace("/", "."), used) for name, path in sources().items() for used in imports(path)
    ]
    assert len(pairs) > 500 and [(own, used) for own, used in pairs if layer(used) > layer(own)] == []


def test_built_in_algorithms_use_only_public_names():
    used = {name for path in ROOT.glob("moea/algorithms/*.py") for name in imports(path) if ".algorithms." not in name}
    public = {f"moea.operators.{name}" for name in moea.operators.__all__} | {
        f"moea.core.{name}" for name in moea.__all__
    }
    assert used and used <= public | {f"moea.indicators.{name}" for name in moea.indicators.__all__}


def test_every_public_name_exists():
    assert all(getattr(moea, name) is not None for name in moea.__all__)
    assert {type(moea.get_algorithm(name)).__name__ for name in moea.algorithm_names()} <= set(moea.__all__)
    with pytest.raises(AttributeError):
        moea.minimise  # noqa: B018


def test_the_wheel_is_whole_and_runs_beside_a_users_own_problems_and_operators(tmp_path, write):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info", "site", "docs", "tests")
    shutil.copytree(ROOT, tmp_path / "source", symlinks=True, ignore=ignored)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path],
        cwd=tmp_path / "source",
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        data = ["moea/py.typed", *(path.relative_to(ROOT).as_posix() for path in ROOT.glob("moea/report/assets/*"))]
        assert {name for name in wheel.namelist() if ".dist-info" not in name} == {*sources(), *data}
        wheel.extractall(tmp_path / "site")
    write("user/problems.py", "raise SystemExit('the wrong problems')")
    write("user/operators/__init__.py", "raise SystemExit('the wrong operators')")
    code = "import sys, moea.cli; print(moea.problems.__file__); sys.exit(moea.cli.main(sys.argv[1:]))"
    command = [sys.executable, "-c", code, "run", ROOT / "configs/quickstart.yaml"]
    done = subprocess.run(
        command,
        cwd=tmp_path / "user",
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and done.stdout.startswith(str(tmp_path / "site")) and "igd" in done.stdout
    assert done.stderr.count("Compiling") == 1


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"] == moea.__version__
