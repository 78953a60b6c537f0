import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

CALLEE = "from moea.operators import inlined\n@inlined\ndef value():\n    return {}\n"
CALLER = """
from moea.operators import kernel
from callee import value
@kernel
def doubled():
    return 2 * value()
print(doubled())
"""


def run(folder, **environment):
    done = subprocess.run(
        [sys.executable, "-B", "caller.py"], cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    return done.stdout.strip(), "Compiling" in done.stderr


@pytest.fixture
def answer(write, tmp_path, monkeypatch):
    """Writes modules and imports them afresh. Gives what `main.f()` returns, and whether it came from the cache."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    names = set()

    def forget():
        for name in names:
            sys.modules.pop(name, None)

    def answer(after_import=lambda: None, **sources):
        for name, source in sources.items():
            write(f"{name}.py", f"import numpy as np\nfrom moea.operators import inlined, kernel\n{source}\n")
        names.update(sources)
        forget()
        importlib.invalidate_caches()
        f = importlib.import_module("main").f
        after_import()
        return f(), bool(f.stats.cache_hits)

    yield answer
    forget()


def main_of(imports, expression):
    return f"{imports}\n@kernel\ndef f():\n    return {expression}"


@pytest.mark.parametrize(
    ("main", "other"),
    [
        (main_of("from other import OFFSET", "OFFSET"), "OFFSET = {}"),
        (main_of("import other", "other.OFFSET"), "OFFSET = {}"),
        (main_of("import other", "other.TABLE[1500]"), "TABLE = np.zeros(3000); TABLE[1500] = {}"),
        (main_of("import other", "other.Kind.A.value"), "import enum\nclass Kind(enum.IntEnum):\n    A = {}"),
        (main_of("from other import g", "g()"), "PAIR = (0, {})\n@inlined\ndef g():\n    return PAIR[1]"),
        (main_of("import other", "other.g()"), "@kernel\ndef g(x={}):\n    return x"),
    ],
)
def test_a_cached_kernel_follows_whatever_it_reads_from_another_file(answer, main, other):
    assert answer(main=main, other=other.format(1)) == (1, False)
    assert answer(other=other.format(1) + "  # A comment is no change.") == (1, True)
    assert answer(other=other.format(2)) == (2, False)


def test_an_edit_after_the_import_does_not_get_the_old_code(answer, write):
    def edit():
        write("main.py", "from moea.operators import kernel\n" + main_of("", 2))

    assert answer(edit, main=main_of("", 1)) == (1, False)
    assert answer() == (2, False)


def test_a_failed_write_or_a_damaged_entry_costs_only_a_compilation(answer, tmp_path, monkeypatch):
    def disk_is_full(path, data):
        with open(path, "wb") as file:
            file.write(data[:3000])
        raise OSError("no space left")

    assert answer(main=main_of("", 1)) == (1, False)
    with monkeypatch.context() as patch:
        assert answer(lambda: patch.setattr(Path, "write_bytes", disk_is_full), main=main_of("", 2)) == (2, False)
    assert [answer(), answer()] == [(2, False), (2, True)]
    (entry,) = Path(sys.modules["main"].f._cache._store.locator.get_cache_path()).glob("main.f-*")
    entry.write_bytes(entry.read_bytes()[:-40] + bytes(40))
    assert answer() == (2, False)


def test_a_script_is_told_of_compiling_and_its_next_run_does_none(tmp_path, write):
    write("caller.py", CALLER)
    write("callee.py", CALLEE.format(1))
    assert [run(tmp_path), run(tmp_path)] == [("2", True), ("2", False)]


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.caching.CompileResultCacheImpl",
        "numba.core.caching.CompileResultCacheImpl.check_cachable = lambda self: True",
        "import moea.base.kernel_cache as own; own.KernelCache.load_overload = lambda self: None",
        "import moea.base.kernel_dispatch as own; own.private_options = lambda _: {'_renamed': True}",
    ],
)
def test_plain_njit_takes_over_where_a_private_part_of_numba_has_changed(change, tmp_path, write):
    write("caller.py", f"import numba.core.caching\n{change}\n{CALLER}")
    write("callee.py", CALLEE.format(1))
    assert run(tmp_path)[0] == "2"


def test_closures_of_one_name_from_different_processes_keep_their_own_code(tmp_path, write):
    write(
        "caller.py",
        """
import os
from moea.base.native_calls import INDEX, KernelType
from moea.operators import kernel
def constant(value):
    return kernel(lambda: value)
kind, kernels = KernelType(INDEX), [constant(int(value)) for value in os.environ["VALUES"]]
print([own() for own in kernels], len({kind.address_of(own) for own in kernels}))
""",
    )
    assert [run(tmp_path, VALUES=values)[0] for values in ("1", "2", "12")] == ["[1] 1", "[2] 1", "[1, 2] 2"]


def test_kernels_work_where_no_cache_can_be_written(tmp_path, write):
    write("caller.py", CALLER)
    write("callee.py", CALLEE.format(1))
    blocked = str(write("__pycache__", "a file, so no folder can be made here"))
    assert run(tmp_path, HOME=blocked, XDG_CACHE_HOME=blocked)[0] == "2"
