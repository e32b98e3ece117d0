from pathlib import Path
from typing import Annotated

import typer

import glcip
from glcip.errors import InputError
from glcip.wording import printable

EXAMPLE = "my-folder"


def command(
    folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path("examples"),
) -> None:
    """Copy the example networks of the manual into a folder."""
    package = Path(glcip.__file__).parent
    # A clone keeps them beside the source.
    shipped = (
        package / "examples" if (package / "examples").is_dir() else package.parents[1] / "examples"
    )
    copies = {folder / file.name: file.read_bytes() for file in sorted(shipped.iterdir())}
    try:
        for path, content in copies.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError("this differs from the example; choose another folder", path)
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in copies.items():
            path.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write there: {error.strerror}", folder) from None
    print(*map(printable, copies), sep="\n")
    edges, people = (printable(folder / name) for name in ("edges.csv", "people.csv"))
    print(f"Try: glcip solve {edges} --nodes {people} --alpha 75%")
