"""Writing a study's results, tables, figures and page into its folder."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from moea.files.atomic import replacing, write_text
from moea.files.spreadsheet import write_csv
from moea.report import page
from moea.report.comparison import Comparison
from moea.report.figures import StudyFigures
from moea.report.grid import Entry, Grid, as_html, as_markdown, as_spreadsheet, as_text
from moea.report.latex import as_latex, as_latex_body
from moea.report.panels import Drawing, render
from moea.report.published import published_tables
from moea.report.tables import ENDINGS, Tables, counted
from moea.report.verdict import verdict
from moea.report.wording import Wording
from moea.studies.engines import Engine
from moea.studies.folders import file_names
from moea.studies.results import StudyResults

REPORTS = "reports"

_METHODS = {
    "Rank-sum and signed-rank tests": "Wilcoxon (1945), Biometrics Bulletin 1(6), as SciPy computes them",
    "Friedman ranks and Nemenyi's test": "Demšar (2006), Journal of Machine Learning Research 7",
    "A12": "Vargha and Delaney (2000), Journal of Educational and Behavioral Statistics 25(2)",
    "Exact hypervolume and attainment surfaces": "the moocore library",
}
_LINKS = {"LaTeX table": "-body.tex", "LaTeX document": ".tex", "CSV": ".csv", "Markdown": ".md", "Text": ".txt"}
_INDEX = ".written.json"


def write_report(study: StudyResults, engine: Engine, name: str | None = None) -> list[Grid]:
    """Write every file, and return the tables that the command prints. A report with a `name` has its own folder."""
    folder, manifest, wording = study.folder / REPORTS / name if name else study.folder, study._manifest, Wording(study)
    references = study._references_used()
    written = list(_write_data(study, references, folder))

    labels = list(dict.fromkeys([*study._signs, "seconds"]))
    taken = ["published", *(f"{label} {end}" for label in (*labels, "published") for end in (*ENDINGS, "body"))]
    comparisons = {
        own: Comparison(study, label) for own, label in zip(file_names([*taken, *labels])[len(taken) :], labels)
    }
    *tables, published = groups = _tables(study, comparisons, references, wording)
    spreadsheets = _tables(study, comparisons, references, Wording(study, for_people=False))
    data_links = page.links({file: file for file in written})
    for grid, spreadsheet in zip(chain(*groups), chain(*spreadsheets)):
        texts = _forms(grid, manifest.options["page_width"], name) | {".csv": as_spreadsheet(spreadsheet)}
        written += [_write(folder, f"tables/{grid.name}{end}", text.encode()) for end, text in texts.items()]

    opening = verdict(list(comparisons.values()), wording)
    by_indicator = [
        page.Section(comparison.title, list(map(_linked, grids)), is_open=not opening and bool(comparison.sign))
        for comparison, grids in zip(comparisons.values(), tables)
    ]
    figures, by_problem = StudyFigures(study, list(comparisons.values()), wording), []

    def drawings() -> Iterator[tuple[page.Section, Drawing]]:
        for section, (stem, comparison) in zip(by_indicator, comparisons.items()):
            yield from ((section, drawing) for drawing in figures.ranks(comparison, stem))
        for title, group in figures.by_problem() if manifest.options["figures"] else ():
            by_problem.append(page.Section(title, []))
            yield from ((by_problem[-1], drawing) for drawing in group)

    written += _draw(folder, drawings(), engine)
    chapters = {
        "Verdict": opening,
        "Tables": page.folded([*by_indicator, page.Section("Published figures", list(map(_linked, published)))]),
        "Figures": page.folded(by_problem),
        "Record": page.folded([_failures(study, wording), _sources(study, references, wording)]),
    }
    title = wording.text(manifest.options["title"] or "Study report") + (f": {name}" if name else "")
    write_text(folder / "report.html", page.page(title, [*_lead(study, wording), data_links], chapters))
    _remove_outdated(folder, written)
    return [grids[0] for grids in tables[: len(study._signs) or 1]] + published[:1]


def _write_data(study: StudyResults, references: list[dict[str, Any]], folder: Path) -> Iterator[str]:
    """Write the files for programs, and yield their names."""
    for name, rows in (("results.csv", study.rows), ("curves.csv", list(study._curve_rows()))):
        if rows:
            write_csv(folder / name, list(rows[0]), (list(row.values()) for row in rows))
            yield name
    write_text(folder / "indicators.json", json.dumps(references, indent=1, ensure_ascii=False) + "\n")
    yield "indicators.json"
    if folder == study.folder:
        write_text(folder / "resolved.yaml", study._manifest.settings)
        yield "resolved.yaml"


def _forms(grid: Grid, page_width: float, report: str | None) -> dict[str, str]:
    """The table for people, by the ending of its file."""
    labelled = replace(grid, name=f"{report}-{grid.name}") if report else grid
    latex = {".tex": as_latex(labelled, page_width), "-body.tex": as_latex_body(labelled, page_width)}
    return {".txt": as_text(grid), ".md": as_markdown(grid)} | latex


def _linked(grid: Grid) -> str:
    return as_html(grid) + page.links({text: f"tables/{grid.name}{end}" for text, end in _LINKS.items()})


def _tables(
    study: StudyResults, comparisons: dict[str, Comparison], references: list[dict[str, Any]], wording: Wording
) -> list[list[Grid]]:
    """The tables of each comparison, and last those of the published figures."""
    groups = []
    for name, comparison in comparisons.items():
        errors = [used.get("relative_standard_error", 0) for used in references if used["column"] == comparison.label]
        groups.append(Tables(comparison, study._manifest.cases, wording, name, max(errors, default=0)).all())
    return [*groups, published_tables(study, comparisons.values(), wording)]


def _draw(folder: Path, drawings: Iterator[tuple[page.Section, Drawing]], engine: Engine) -> Iterator[str]:
    """Write each drawing's files, add it to its section, and yield the files' names."""

    def tasks() -> Iterator[tuple[tuple[page.Section, int, Drawing], Drawing, None]]:
        for section, drawing in drawings:
            section.parts.append("")  # This keeps its place, since figures are finished in any order.
            yield (section, len(section.parts) - 1, drawing), drawing, None

    for (section, place, drawing), images in engine.results(render, tasks()):
        if isinstance(images, BaseException):
            raise images
        descriptions = [panel.title or drawing.caption for panel in drawing.panels]
        files = {"PDF": _write(folder, f"figures/{drawing.name}.pdf", images.whole)}
        for panel, pdf in zip(drawing.panels, images.pdfs):
            path = f"figures/panels/{drawing.name}{'-' * bool(panel.name)}{panel.name}.pdf"
            files[f"{panel.name or 'the'} panel"] = _write(folder, path, pdf)
        section.parts[place] = page.figure(list(zip(descriptions, images.pngs)), drawing.caption) + page.links(files)
        yield from files.values()


def _write(folder: Path, name: str, content: bytes) -> str:
    with replacing(folder / name, durable=False) as file:
        file.write(content)
    return name


def _lead(study: StudyResults, wording: Wording) -> list[str]:
    manifest, n_runs = study._manifest, len(study.rows)
    sizes = (
        f"{counted(len(manifest.algorithms), 'algorithm')} on {counted(len(manifest.cases), 'problem')}, with "
        f"{counted(len(manifest.seeds), 'run')} of each. "
        f"The runs took {sum(row['seconds'] or 0 for row in study.rows):,.1f} s in all."
    )
    runs = [run for *_, run in study._places]
    warnings = {
        "failed or are missing. They are left out.": sum(bool(run["error"]) for run in runs),
        "found no feasible solution. They count as the worst.": sum(not run.get("is_feasible", True) for run in runs),
    }
    found = [page.paragraph(f"{n} of {n_runs} runs {text}", "warning") for text, n in warnings.items() if n]
    return [page.paragraph(sizes, "note"), *found, *(page.paragraph(text, "warning") for text in wording.cautions)]


def _failures(study: StudyResults, wording: Wording) -> page.Section:
    counts = Counter(
        (wording.problem(case), str(case.n_obj), wording.algorithms[cell.caption], run["error"])
        for case, cell, run in study._places
        if run["error"]
    )
    rows = [[*map(Entry, labels), Entry(str(count)), Entry(error)] for (*labels, error), count in counts.items()]
    header = ["Problem", "M", "Algorithm", "Runs", "Error"]
    grid = Grid("", "Errors", header, rows, "The same command tries these runs again.", n_labels=3)
    return page.Section("Failed runs", [as_html(grid)] if rows else [])


def _sources(study: StudyResults, references: list[dict[str, Any]], wording: Wording) -> page.Section:
    def text(value: object) -> Entry:
        return Entry(", ".join(f"{number:.4g}" for number in value) if isinstance(value, list) else str(value))

    manifest, keys = study._manifest, ("reference", "reference_size", "point", "method")
    labels = [
        (wording.problem(case), case.n_obj, wording.text(m.title)) for case in manifest.cases for m in case.measures
    ]
    rows = [[*map(text, own), *(text(used.get(key, "")) for key in keys)] for own, used in zip(labels, references)]
    header = ["Problem", "M", "Indicator", "Reference", "Points", "Reference point", "Method"]
    cited = {
        wording.text(cell.title): cell.citation for case in manifest.cases for cell in case.cells if cell.citation
    } | _METHODS
    grids = [
        Grid("", "What the scores are measured against", header, rows, n_labels=3),
        Grid("", "Citations", ["For", "Source"], [list(map(Entry, item)) for item in cited.items()], n_labels=0),
        Grid("", "Versions", list(manifest.versions), [list(map(Entry, manifest.versions.values()))], n_labels=0),
    ]
    run_file = page.preformatted("The run file, with every default", manifest.settings)
    return page.Section("Settings and sources", [*map(as_html, grids), run_file])


def written_files(folder: Path) -> set[str]:
    """The names of the files that the last report in this folder wrote beside its page."""
    try:
        return set(json.loads((folder / _INDEX).read_bytes()))
    except (OSError, ValueError):
        return set()


def _remove_outdated(folder: Path, written: list[str]) -> None:
    """Remove the tables and figures that an earlier report wrote and this one has not. A user's own files stay."""
    outdated = written_files(folder) - set(written)
    for pattern in ("curves.csv", "tables/*", "figures/*", "figures/panels/*"):
        for path in folder.glob(pattern):
            if path.relative_to(folder).as_posix() in outdated:
                path.unlink()
    write_text(folder / _INDEX, json.dumps(sorted(written)))
