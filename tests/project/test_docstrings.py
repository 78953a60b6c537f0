import doctest
import importlib
import inspect
import re
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import ROOT

import moea
from moea.base.component import Component, parameters_of

sys.path.append(str(ROOT))
from docs.public_names import PACKAGES, public_methods, public_names

WITH_EXAMPLES = sorted(
    ".".join((path.parent if path.stem == "__init__" else path.with_suffix("")).relative_to(ROOT).parts)
    for top in ("moea", "operators", "problems")
    for path in (ROOT / top).rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8") and path.resolve() == path
)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_every_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    """An example has the names of its module, `moea` and `np`, and an empty folder."""
    monkeypatch.chdir(tmp_path)
    module = importlib.import_module(f"moea.{name}".replace("moea.moea", "moea"))
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, tried = doctest.testmod(module, extraglobs={"moea": moea, "np": np}, optionflags=flags, verbose=False)
    plt.close("all")
    assert failed == 0 and tried == inspect.getsource(module).count(">>> ")


def left_out(thing):
    """An argument counts as described if it has an entry, as under `Args:`, or is named in backticks or as a symbol."""
    text = inspect.getdoc(thing) or ""
    if not text:
        return ["the docstring itself"]
    if not callable(thing) or (isinstance(thing, type) and thing.__init__ is Exception.__init__):
        return []
    if isinstance(thing, type) and issubclass(thing, Component):
        names = [name for name, parameter in parameters_of(thing).items() if not parameter.doc]
    else:
        names = [name for name in inspect.signature(thing).parameters if not re.match(r"_|self$|cls$", name)]
    if isinstance(thing, type):  # An argument that a base class passes on is described there.
        ours = [base for base in thing.__mro__ if base.__module__.startswith("moea.")]
        text = "\n".join(own.__doc__ or "" for base in ours for own in (base, base.__init__))
    marked = re.findall(r"^\s*([*\w, ]+?)(?: \(.*\))?:|`([^`]+)`|\b([A-Z]\w?)\b", text, re.MULTILINE)
    described = set(re.findall(r"\w+", " ".join(map(" ".join, marked))))
    return [name for name in names if name not in described]


def public_callables():
    found = {}
    for package in PACKAGES:
        for thing in filter(callable, public_names(package).values()):
            if getattr(thing, "__module__", "").startswith("moea.") and hasattr(thing, "__name__"):
                found[f"{thing.__module__}.{thing.__name__}"] = thing
                for name, home in public_methods(thing).items() if isinstance(thing, type) else ():
                    found[f"{home.__module__}.{home.__name__}.{name}"] = getattr(home, name)
    return found


def test_every_public_callable_describes_its_arguments():
    callables = public_callables()
    faults = [f"{name}: {', '.join(names)}" for name, own in sorted(callables.items()) if (names := left_out(own))]
    assert len(callables) > 200 and not faults, "These docstrings leave something out:\n" + "\n".join(faults)


def test_an_argument_that_is_left_out_is_noticed():
    def function(F, n, rng, size, rate):
        """The best `n` rows of F, of any size.

        Args:
            rng: The generator.
        """

    assert left_out(function) == ["size", "rate"]
