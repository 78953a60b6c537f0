# The manual: `make docs` builds it into site/. docs/hooks.py adds the home page and the API reference.
site_name: moea
site_description: Fast multi- and many-objective evolutionary optimisation
use_directory_urls: false # So that the pages also open from a disk.
exclude_docs: |
  *.py
  *.pyc
hooks: [docs/hooks.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.top, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}

markdown_extensions:
  - tables
  - admonition
  - attr_list
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
              warn_missing_types: false
              warn_unknown_params: false
            docstring_section_style: list
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false

validation:
  anchors: warn

# A name may be a pattern. A page that nothing here matches is listed under "More".
nav:
  - index.md
  - Run a file: [tutorial-problem.md, run-files.md, auto.md, results.md]
  - Write an algorithm: [tutorial-algorithm.md, own-algorithm.md]
  - Compare for a paper: [tutorial-study.md, studies.md, clusters.md]
  - Real problems: [own-problem.md, programs.md, costly-runs.md, tutorial-laboratory.md, units.md, tables.md]
  - Reference:
      [algorithms.md, nsga2-sdr.md, nsga2-sdr-ols.md, dcdg-ea.md, sorters.md, problems.md, indicators.md, terms.md,
       migrating.md, formats.md]
  - Measurements: [performance.md, quality.md, real-world.md, reproduction.md, sorting-experiments.md]
  - More: []
  - API reference: [reference/*.md]
  - The project: [architecture.md, CONTRIBUTING.md]
