"""The bundled examples."""

import shutil
from pathlib import Path

from voiopt.core import InputError, nearest, shown
from voiopt.files import read_toml

PROBLEM_FILE = "problem.toml"


def example_folders() -> dict[str, Path]:
    """Return each example's folder by name."""
    here = Path(__file__).parent
    # The wheel carries a copy of the checkout's problems/ folder.
    root = here / "_examples" if (here / "_examples").is_dir() else here.parents[1] / "problems"
    return {file.parent.name: file.parent for file in sorted(root.glob(f"*/{PROBLEM_FILE}"))}


def examples() -> dict[str, str]:
    """Return the name and the description of each bundled example."""
    return {
        name: read_toml(folder / PROBLEM_FILE)["description"]
        for name, folder in example_folders().items()
    }


def copy_example(name: str, destination: Path) -> Path:
    """Copy an example's files into a folder, replacing none. Returns the problem file."""
    folders = example_folders()
    if name not in folders:
        raise InputError(f"{shown(name)} is not an example. {nearest(name, folders)}")
    files = [file for file in sorted(folders[name].iterdir()) if file.is_file()]
    for file in files:
        if (destination / file.name).exists():
            raise InputError(f"{destination / file.name} exists. Choose another folder.")
    try:
        destination.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, destination / file.name)
    except OSError as error:
        raise InputError(
            f"{destination} cannot be written: {error.strerror}. Choose another folder."
        ) from None
    return destination / PROBLEM_FILE
