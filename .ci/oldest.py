"""Prints pip constraints that hold each dependency at the oldest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    if not (parts := re.fullmatch(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)(,.*)?", requirement)):
        raise SystemExit(f"{requirement} declares no oldest version")
    print(f"{parts[1]}=={parts[2]}")
