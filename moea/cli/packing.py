"""`moea pack`."""

from argparse import Namespace

from moea.base.errors import InputError
from moea.workflows.packing import RUN_FILE, pack_study


def pack(arguments: Namespace) -> None:
    folder = arguments.folder.expanduser().resolve()
    target = (arguments.to or folder.with_name(f"{folder.name}.zip")).expanduser()
    if target.suffix.lower() != ".zip":
        raise InputError(f"--to names the ZIP to write, so it must end in .zip; got {target}")
    names = pack_study(folder, target.resolve(), [path.expanduser().resolve() for path in arguments.include])
    print(f"Wrote {target}, with {RUN_FILE}, the results, the library versions and {len(names)} of your files.")
    print(*(f"  {name}\n" for name in names), sep="", end="")
