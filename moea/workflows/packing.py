"""A study as one ZIP, which a reviewer can run wherever it is unpacked."""

import ast
import getpass
import logging
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import packages_distributions, version
from pathlib import Path
from typing import Any

import yaml

from moea.base.errors import InputError
from moea.config.document import Document
from moea.config.plan import Plan
from moea.config.portable import Portable
from moea.config.resolved import as_yaml
from moea.files.atomic import replacing
from moea.report.writing import REPORTS, written_files
from moea.studies.folders import cell_folder, find_former_folders
from moea.studies.manifest import FILE_NAME, Manifest

RUN_FILE, _REPORTED = "study.yaml", "reported"
# Both hold the settings, with the author's paths.
_LEFT_OUT = ("report.html", "resolved.yaml")
_README = """This is a study for moea {moea}. It was run with Python {python} and the libraries in requirements.txt.
With those installed, this command makes all its runs again:

    moea run {run_file}

It writes results/study/report.html. The folder {reported} has the author's scores, tables and figures to compare with.
"""


def pack_study(folder: Path, target: Path, included: Sequence[Path] = ()) -> list[str]:
    """Write the ZIP, and return the names of the user's own files in it."""
    if not (folder / FILE_NAME).exists():
        raise InputError(f"{folder} holds no study: it has no {FILE_NAME}")
    if not (folder / "results.csv").exists():
        raise InputError(f"{folder} has no report yet: finish the study first")
    manifest = _where_it_is_now(Manifest.load(folder), folder)
    portable = Portable(_unchanged_plan(manifest, folder), yaml.safe_load(manifest.settings))
    for path in included:
        if not path.exists():
            raise InputError(f"--include {path}: there is no such file or folder")
        portable.add(path)
    for path in sorted({*portable.left_out} - {*included}):
        logging.getLogger("moea").warning(
            f"The folder {path} is not packed. If the runs read it, add it with --include."
        )
    own = {name: path.read_bytes() for name, path in portable.files.items() if path != target}
    ours = {
        RUN_FILE: as_yaml(portable.data).encode(),
        "README.txt": _README.format(run_file=RUN_FILE, reported=_REPORTED, **manifest.versions).encode(),
        "requirements.txt": _requirements(manifest, own).encode(),
    }
    ours |= {f"{_REPORTED}/{name}": _without_paths(content, portable) for name, content in _reported(folder)}
    for name in sorted(own.keys() & ours.keys()):
        raise InputError(f"the pack needs the name {name} for a file of its own; rename yours")
    _notice_traces(own, ours, portable)
    with replacing(target) as file, zipfile.ZipFile(file, "w") as archive:
        for name, content in (ours | own).items():
            entry = zipfile.ZipInfo(name)
            is_program = name in own and portable.files[name].stat().st_mode & 0o100
            entry.external_attr = (0o100755 if is_program else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return sorted(own)


def _where_it_is_now(manifest: Manifest, folder: Path) -> Manifest:
    """If the study was moved together with the run file's folder, its files are looked for beside it."""
    if not manifest.place or os.path.exists(manifest.home):
        return manifest
    try:
        old = Path(os.path.commonpath([manifest.home, manifest.place]))
    except ValueError:  # They were on different drives, or on another system.
        return manifest
    new = folder.joinpath(os.path.relpath(old, manifest.place)).resolve()

    def moved(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: moved(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(moved, value))
        is_inside = isinstance(value, str) and Path(value).is_relative_to(old)
        return str(new / Path(value).relative_to(old)) if is_inside else value

    return replace(manifest, home=moved(manifest.home), settings=as_yaml(moved(yaml.safe_load(manifest.settings))))


def _unchanged_plan(manifest: Manifest, folder: Path) -> Plan:
    """The study's plan, if the files that it names still give the stored runs."""
    advice = f"Run the study once more into {folder}, from a run file, and then pack it"
    try:
        plan = Plan(Document(yaml.safe_load(manifest.settings), folder=Path(manifest.home).resolve()), as_study=True)
    except InputError as error:
        raise InputError(f"the study's own files cannot be read: {error}. {advice}") from None
    find_former_folders(plan, folder, manifest.timeouts)
    stored = [(case, cell) for case in manifest.cases for cell in case.cells]
    for (case, cell), (old_case, old) in zip(plan.cells, stored):
        if old.folder != cell_folder(case, cell) and old.contents != cell.contents_digest(case):
            raise InputError(f"the files as they are now would not give {old.caption} on {old_case.caption}. {advice}")
    return plan


def _reported(folder: Path) -> Iterator[tuple[str, bytes]]:
    for report in (folder, *sorted(folder.glob(f"{REPORTS}/*/"))):
        for name in sorted({"results.csv", "indicators.json", *written_files(report)} - {*_LEFT_OUT}):
            if (path := report / name).is_file():
                yield path.relative_to(folder).as_posix(), path.read_bytes()


def _without_paths(content: bytes, portable: Portable) -> bytes:
    """The message of a failed run names the file that it came from."""
    if not content.startswith(b"%PDF"):
        for old, new in (*portable.folders.items(), (Path.home(), "~")):
            if old.parent != old:
                content = re.sub(re.escape(bytes(old)) + rb"(?=[/\\])", str(new).encode(), content)
    return content


def _requirements(manifest: Manifest, own: dict[str, bytes]) -> str:
    """The libraries that the runs were made with, and today's versions of those that the user's code imports."""
    used = {name.partition(".")[0] for name in re.findall(r"name: ([\w.]+):\w", manifest.settings)}
    used |= {"matio"} if ".mat" in (Path(name).suffix.lower() for name in own) else set()
    for source in (content for name, content in own.items() if name.endswith(".py")):
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Import):
                    used |= {alias.name.partition(".")[0] for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                    used.add(node.module.partition(".")[0])
    used -= {Path(name).parts[0].removesuffix(".py") for name in own}
    libraries = {
        name: version(name) for module, names in packages_distributions().items() if module in used for name in names
    }
    libraries |= manifest.versions
    # moea is installed from its own folder, and not by its name.
    lines = [f"# {name} {libraries.pop(name)}" for name in ("moea", "python")]
    return "\n".join([*lines, *(f"{name}=={number}" for name, number in sorted(libraries.items()))]) + "\n"


def _notice_traces(own: dict[str, bytes], ours: dict[str, bytes], portable: Portable) -> None:
    """What the user wrote is never changed, but it may give the author away, or not run elsewhere."""
    traces = [re.escape(bytes(path)) + rb"[/\\]" for path in (*portable.folders, Path.home()) if path.parent != path]
    with suppress(OSError, KeyError):  # The system knows no name for the user.
        if (user := getpass.getuser()) not in ("root", "user", "admin", "runner"):
            traces.append(rb"\b%s\b" % re.escape(user.encode()))
    texts = {name: content for name, content in (ours | own).items() if not content.startswith(b"%PDF")}
    if found := [name for name, content in texts.items() if traces and re.search(b"|".join(traces), content)]:
        logging.getLogger("moea").warning(f"Your user name or one of your folders is written in {', '.join(found)}.")
