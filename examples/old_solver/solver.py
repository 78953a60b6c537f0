"""A stand-in for an old Fortran program: fixed file names, fixed columns, and status 0 even when it gives up."""

from pathlib import Path

_, names, sizes = Path("INPUT.DAT").read_text().splitlines()[:3]
width, height, wall = (float(sizes[start : start + 10].strip() or 0) for start in (0, 10, 20))
library = {line[:10]: line[10:].split() for line in Path("MATERIAL.LIB").read_text().splitlines()}
density, modulus = map(float, library[names[:10]])
inner_width, inner_height = (width - 2 * wall, height - 2 * wall) if wall else (0, 0)
inertia = (width * height**3 - inner_width * inner_height**3) / 12
results = {
    "MASS": 0.5 * density * (width * height - inner_width * inner_height),
    "DEFLECTION": 2000 * 0.5**3 / (3 * modulus * inertia),
    "STRESS": 2000 * 0.5 * height / (2 * inertia),
}
lines = [f" {name} = {f'{value:14.6E}'.replace('E', 'D')}\n" for name, value in results.items()]
Path("OUTPUT.LIS").write_text(" *** THE WALL BUCKLES\n" if wall and height > 40 * wall else "".join(lines))
