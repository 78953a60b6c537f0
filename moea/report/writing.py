"""Writing a study's results, tables, figures and page into its folder."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from moea.files.atomic import replacing, write_text
from moea.files.spreadsheet import write_csv
from moea.report import page
from moea.report.comparison import Comparison
from moea.report.figures import Drawing, case_drawings, rank_drawing, render
from moea.report.grid import Entry, Grid, as_html, as_markdown, as_spreadsheet, as_text
from moea.report.latex import as_latex
from moea.report.published import published_tables
from moea.studies.engines import Engine
from moea.studies.folders import file_names
from moea.studies.results import StudyResults

_FORMS = {"txt": as_text, "csv": as_spreadsheet, "md": as_markdown, "tex": as_latex}
_METHODS = {
    "Rank-sum and signed-rank tests": "Wilcoxon (1945), Biometrics Bulletin 1(6), as SciPy computes them",
    "Friedman ranks and Nemenyi's test": "Demšar (2006), Journal of Machine Learning Research 7",
    "A12": "Vargha and Delaney (2000), Journal of Educational and Behavioral Statistics 25(2)",
    "Exact hypervolume": "the moocore library",
}
_INDEX = ".written.json"


def write_report(study: StudyResults, engine: Engine) -> list[Grid]:
    """Gives the headline tables."""
    folder, manifest = study.folder, study._manifest
    write_csv(folder / "results.csv", list(study.rows[0]), (list(row.values()) for row in study.rows))
    references = study._references_used()
    write_text(folder / "indicators.json", json.dumps(references, indent=1, ensure_ascii=False) + "\n")
    write_text(folder / "resolved.yaml", manifest.settings)

    names = file_names(["published", *study._signs])[1:]
    comparisons = [Comparison(study, label, name) for label, name in zip(study._signs, names)]
    tables, published = [comparison.tables() for comparison in comparisons], published_tables(study)
    written = []
    for grid in (grid for group in (*tables, published) for grid in group):
        for ending, form in _FORMS.items():
            written.append(f"tables/{grid.name}.{ending}")
            write_text(folder / written[-1], form(grid))

    sections = [page.Section(c.label, list(map(as_html, grids))) for c, grids in zip(comparisons, tables)]
    sections.append(page.Section("Published figures", list(map(as_html, published))))
    cases = manifest.cases if manifest.options["figures"] else []
    case_sections = [page.Section(f"{case.caption}, M = {case.n_obj}", []) for case in cases]

    def drawings() -> Iterator[tuple[page.Section, Drawing]]:
        for section, comparison, name in zip(sections, comparisons, names):
            yield from ((section, drawing) for drawing in rank_drawing(comparison, manifest.algorithms, name))
        for section, case, name in zip(case_sections, cases, file_names(f"{c.caption} m{c.n_obj}" for c in cases)):
            yield from ((section, drawing) for drawing in case_drawings(study, case, name))

    def tasks() -> Iterator[tuple[tuple[page.Section, int, str, str], Drawing, tuple[str, ...]]]:
        for section, drawing in drawings():
            section.parts.append("")  # Its place, since figures end in any order.
            yield (section, len(section.parts) - 1, drawing.name, drawing.caption), drawing, ("png", "pdf")

    for (section, place, name, caption), images in engine.results(render, tasks()):
        if isinstance(images, BaseException):
            raise images
        section.parts[place] = page.picture(images[0], caption)
        written.append(f"figures/{name}.pdf")
        with replacing(folder / written[-1], durable=False) as file:
            file.write(images[1])

    closing = [
        page.Section("Failed runs", _failures(study)),
        page.Section("Settings and sources", _sources(study, references)),
    ]
    title = manifest.options["title"] or "Study report"
    write_text(folder / "report.html", page.page(title, _lead(study), [*sections, *case_sections, *closing]))
    _remove_outdated(folder, written)
    return [grids[0] for grids in tables] + published[:1]


def _lead(study: StudyResults) -> list[str]:
    manifest, n_failed = study._manifest, sum(bool(row.get("error")) for row in study.rows)
    seconds = sum(row["seconds"] or 0 for row in study.rows)
    sizes = (
        f"Problems: {len(manifest.cases)}. Algorithms: {len(manifest.algorithms)}. Runs of each: {len(manifest.seeds)}."
    )
    lead = [page.paragraph(f"{sizes} Time in runs: {seconds:,.1f} s.", "note")]
    return lead + [page.paragraph(f"{n_failed} of {len(study.rows)} runs failed or are missing.", "warning")] * bool(
        n_failed
    )


def _failures(study: StudyResults) -> list[str]:
    counts = Counter(
        (case.caption, str(case.n_obj), cell.caption, run["error"]) for case, cell, run in study._places if run["error"]
    )
    rows = [[*map(Entry, labels), Entry(str(count)), Entry(error)] for (*labels, error), count in counts.items()]
    grid = Grid(
        "",
        "Errors",
        ["Problem", "M", "Algorithm", "Runs", "Error"],
        rows,
        "The same command tries them again.",
        n_labels=3,
    )
    return [as_html(grid)] if rows else []


def _sources(study: StudyResults, references: list[dict[str, object]]) -> list[str]:
    def text(value: object) -> Entry:
        return Entry(", ".join(f"{number:.4g}" for number in value) if isinstance(value, list) else str(value))

    manifest, keys = study._manifest, ("problem", "n_obj", "column", "reference", "reference_size", "point", "method")
    cited = {cell.label: cell.citation for case in manifest.cases for cell in case.cells if cell.citation} | _METHODS
    header = ["Problem", "M", "Indicator", "Reference", "Points", "Reference point", "Method"]
    grids = [
        Grid(
            "",
            "What the scores are measured against",
            header,
            [[text(used.get(key, "")) for key in keys] for used in references],
            n_labels=3,
        ),
        Grid("", "Citations", ["For", "Source"], [list(map(Entry, item)) for item in cited.items()], n_labels=1),
        Grid("", "Versions", list(manifest.versions), [list(map(Entry, manifest.versions.values()))], n_labels=0),
    ]
    return [*map(as_html, grids), page.listing("The run file, with every default", manifest.settings)]


def _remove_outdated(folder: Path, written: list[str]) -> None:
    """Tables and figures that an earlier report wrote and this one has not. A user's own files there stay."""
    try:
        earlier = json.loads((folder / _INDEX).read_bytes())
    except (OSError, ValueError):
        earlier = []
    for kind in ("tables", "figures"):
        for path in (folder / kind).glob("*"):
            if f"{kind}/{path.name}" in set(earlier) - set(written):
                path.unlink()
    write_text(folder / _INDEX, json.dumps(written))
