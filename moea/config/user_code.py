"""Loading the Python code that a run file names, and noticing when it changes."""

import ast
import functools
import hashlib
import inspect
import linecache
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from moea.base.component import Component, plain
from moea.base.errors import InputError, unknown
from moea.config.source_text import Source
from moea.config.used_source import used_source
from moea.core.pymoo_algorithm import is_pymoo_algorithm
from moea.files.text import decode, read_bytes
from moea.problems.adapters.external import SCRIPTS, External
from moea.problems.adapters.function import FunctionProblem
from moea.problems.adapters.mirrored import Mirrored

_REFERENCE = re.compile(r"(?P<where>.+\.py|[^\W\d][\w.]*) ?: ?(?P<name>[^\W\d][\w.]*)")
_PREFIX = "moea_user_"
_NEVER_CODE = ("command", "variables", "objectives", "maximize")


class _Defined(NamedTuple):
    """Code that these names stand for in a file."""

    path: Path
    names: list[str]


class UserCode:
    """Finds `file.py:Name`, relative to `folder`, and `package.module:Name`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._modules: dict[Path, ModuleType] = {}
        self.moved: dict[Path, Path] = {}  # Files that are no longer where the run file says.
        self._references: list[tuple[Any, str]] = []

    @staticmethod
    def is_reference(text: Any) -> bool:
        return isinstance(text, str) and _REFERENCE.fullmatch(text) is not None

    def load(self, reference: str) -> Any:
        where, name = (part.strip() for part in reference.rsplit(":", 1))
        path = self.path(where) if where.endswith(".py") else None
        try:
            found: Any = self._run_file(path) if path else self._import(where)
        except (Exception, SystemExit) as error:
            if isinstance(error, InputError) and path and not path.is_file():
                raise
            raise InputError(f"{where} cannot be loaded: {described(error)}") from None
        for attribute in name.split("."):
            if not hasattr(found, attribute):
                raise InputError(f"{where}: {unknown('name', attribute, (n for n in dir(found) if n[0] != '_'))}")
            found = getattr(found, attribute)
        self._references.append((found, f"{path or where}:{name}"))
        return found

    def path(self, text: Any) -> Path:
        """A path from the run file. One that was typed on Windows works anywhere."""
        path = self.folder / Path(text).expanduser()
        path = (path if path.exists() else self.folder / Path(str(text).replace("\\", "/")).expanduser()).resolve()
        return self.moved.get(path, path)

    def resolved(self, value: Any) -> Any:
        """`value` with every reference to code in it replaced by that code."""
        if isinstance(value, dict):
            return {key: item if key in _NEVER_CODE else self.resolved(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.resolved(item) for item in value]
        if self.is_reference(value) and (".py:" in value or self._can_import(value)):
            return self.load(value)
        return value

    def known_reference(self, code: Any) -> str | None:
        """How the run file named this class, function or object, with any path made absolute."""
        return next((reference for found, reference in self._references if found is code), None)

    def reference_to(self, code: Any) -> str:
        """How a run file anywhere can name this class or function."""
        module = sys.modules.get(getattr(code, "__module__", ""))
        home = next((path for path, own in self._modules.items() if own is module), getattr(module, "__name__", ""))
        return f"{home}:{getattr(code, '__qualname__', type(code).__name__)}"

    def fingerprint(self, *things: Any, with_comments: bool = False, only_used: bool = False) -> str:
        """A digest of the user's own source behind problems, algorithms and their parameters; "" if there is none.

        It is of whole files, unless `only_used` leaves out the definitions that these things cannot reach.
        """
        found = [source for thing in things for source in self._sources(thing)]
        texts = {source.text if with_comments else source.meaning for source in found if isinstance(source, Source)}
        for path in {source.path for source in found if isinstance(source, _Defined)}:
            files = local_files(path, path.parent, set())
            names = {name for own in found if isinstance(own, _Defined) and own.path == path for name in own.names}
            used = used_source(files, names) if only_used else None
            texts |= used or {own.text if with_comments else own.meaning for own in map(Source.of_file, files)}
        return hashlib.sha256("\0".join(sorted(texts)).encode()).hexdigest()[:16] if texts else ""

    def _sources(self, thing: Any) -> Iterator[Source | _Defined]:
        for path, module in self._modules.items():
            for found, reference in self._references:
                if found is thing and reference.startswith(f"{path}:"):
                    yield _Defined(path, reference.rpartition(":")[2].split("."))
            if getattr(thing, "__module__", None) == module.__name__:
                yield _Defined(path, getattr(thing, "__qualname__", type(thing).__qualname__).split("."))
        parts: list[Any] = []
        if isinstance(thing, type) or inspect.isfunction(thing):
            yield from self._own_source(thing)
            parts = list(thing.__bases__) if isinstance(thing, type) else []
        elif isinstance(thing, list | tuple):
            parts = list(thing)
        elif isinstance(thing, functools.partial):
            yield Source.of_data(repr(plain([thing.args, thing.keywords])))
            parts = [thing.func]
        elif isinstance(thing, External):
            scripts = (thing.folder / part for part in thing.command if part.lower().endswith(SCRIPTS))
            yield from (Source.of_file(script) for script in scripts if script.is_file())
        elif isinstance(thing, Component | FunctionProblem | Mirrored):
            parts = [type(thing), *vars(thing).values()]
        elif hasattr(thing, "__wrapped__"):
            parts = [thing.__wrapped__]
        elif callable(thing) or hasattr(thing, "evaluate") or is_pymoo_algorithm(type(thing)):
            parts = [type(thing)]
        for part in parts:
            yield from self._sources(part)

    def _own_source(self, code: Any) -> Iterator[Source | _Defined]:
        package = code.__module__.partition(".")[0]
        if package == "moea" or package.startswith(_PREFIX) or package in sys.stdlib_module_names:
            return
        file = getattr(sys.modules.get(code.__module__), "__file__", None)
        if file and file.endswith(".py") and code.__module__ != "__main__" and "<" not in code.__qualname__:
            yield _Defined(Path(file), code.__qualname__.split("."))
            return
        # A script or a notebook also holds the study itself, so only the definition counts.
        for function in vars(code).values() if isinstance(code, type) else [code]:
            if inspect.isfunction(function):
                try:
                    yield Source.of_definition(inspect.getsource(function))
                except OSError:
                    compiled = function.__code__
                    yield Source.of_data(repr((compiled.co_code, compiled.co_names, plain(compiled.co_consts))))
                with suppress(ValueError):
                    used = inspect.getclosurevars(function)
                    yield Source.of_data(repr(plain([function.__defaults__, used.nonlocals, used.globals])))

    def _run_file(self, path: Path) -> ModuleType:
        if path not in self._modules:
            data = read_bytes(path)
            # The prefix keeps a file called problems.py or random.py from standing in for another module.
            module = ModuleType(_PREFIX + re.sub(r"\W", "_", path.stem))
            module.__file__, sys.modules[module.__name__] = str(path), module
            _allow_imports_from(path.parent)
            linecache.checkcache(str(path))
            source = data if re.search(rb"coding[:=]", data[:200]) else decode(data, path)
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
            self._modules[path] = module
            _send_by_value(local_files(path, path.parent, set()))
        return self._modules[path]

    def _import(self, name: str) -> ModuleType:
        _allow_imports_from(self.folder)
        module = import_module(name)
        file = Path(module.__file__ or "").resolve()
        if (
            file.is_relative_to(self.folder)
            and file.relative_to(self.folder).parts[0].removesuffix(".py") == name.partition(".")[0]
        ):
            _send_by_value(local_files(file, self.folder, set()))
        return module

    def _can_import(self, reference: str) -> bool:
        _allow_imports_from(self.folder)
        return find_spec(re.split("[.: ]", reference)[0]) is not None


def described(error: BaseException) -> str:
    """An exception in one line, with the last place in it that is the user's own code."""
    package = Path(__file__).resolve().parent.parent
    ours = (
        package,
        (package / "operators").resolve(),
        (package / "problems").resolve(),
        package.parent / "operators",
        package.parent / "problems",
    )
    frames = [
        frame
        for frame in traceback.extract_tb((error.__cause__ or error).__traceback__)
        if not frame.filename.startswith(("<", sys.prefix, sys.base_prefix))
        and not any(Path(frame.filename).resolve().is_relative_to(folder) for folder in ours)
    ]
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    if isinstance(error, SystemExit):
        return f"the code called sys.exit({error.code!r}){place}"
    kind = "" if type(error).__module__.startswith("moea.") else f"{type(error).__name__}: "
    return f"{kind}{error}{place}"


def _allow_imports_from(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _send_by_value(files: set[Path]) -> None:
    """Workers, also on other machines, then need no copy of these files."""
    names = {str(file) for file in files}
    for name, module in list(sys.modules.items()):
        if isinstance(module, ModuleType) and vars(module).get("__file__") in names and module.__name__ == name:
            cloudpickle.register_pickle_by_value(module)


def local_files(path: Path, root: Path, found: set[Path]) -> set[Path]:
    """A file, and the files beside it that it imports."""
    found.add(path)
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None) or ""
                base = path.parents[node.level - 1] if isinstance(node, ast.ImportFrom) and node.level else root
                for name in (module, *(f"{module}.{alias.name}" for alias in node.names)):
                    stem = base.joinpath(*name.split("."))
                    for file in (stem.parent / f"{stem.name}.py", stem / "__init__.py"):
                        if (
                            name.strip(".").partition(".")[0] not in ("", "moea")
                            and file not in found
                            and file.is_file()
                        ):
                            local_files(file, root, found)
    return found
