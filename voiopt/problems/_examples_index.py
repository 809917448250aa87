"""The bundled examples."""

import shutil
from pathlib import Path

from voiopt.core import InputError, nearest, shown
from voiopt.files import read_toml

PROBLEM_FILE = "problem.toml"


def examples() -> dict[str, str]:
    """List the bundled examples.

    `voiopt.load` takes any of their names. The command `voiopt init` copies one for you to edit.

    Returns:
        A line of description for each example, by its name, in alphabetical order.

    Example:
        >>> import voiopt
        >>> descriptions = voiopt.examples()
        >>> [name for name in descriptions if name.startswith("manifold")]
        ['manifold-1', 'manifold-2', 'manifold-3', 'manifold-4', 'manifold-whole']
        >>> descriptions["manifold-1"]
        'Thickness gauges on a steam generator manifold with a circumferential weld'
    """
    descriptions = {}
    for name, folder in example_folders().items():
        settings = read_toml(folder / PROBLEM_FILE)
        descriptions[name] = settings["description"]
    return descriptions


def example_folders() -> dict[str, Path]:
    """Return each example's folder by name."""
    problem_files = sorted(_examples_root().glob(f"*/{PROBLEM_FILE}"))
    folders = [file.parent for file in problem_files]
    return {folder.name: folder for folder in folders}


def copy_example(name: str, destination: Path) -> Path:
    """Copy an example's files into a folder, and return the path of the new problem file.

    Raises:
        InputError: If there is no such example, if a file would be replaced, or if the folder
            cannot be written.
    """
    folders = example_folders()
    if name not in folders:
        raise InputError(f"{shown(name)} is not an example. {nearest(name, folders)}")

    originals = sorted(path for path in folders[name].iterdir() if path.is_file())
    copies = {original: destination / original.name for original in originals}
    for copy in copies.values():
        if copy.exists():
            raise InputError(f"{copy} exists. Choose another folder.")

    try:
        destination.mkdir(parents=True, exist_ok=True)
        for original, copy in copies.items():
            shutil.copyfile(original, copy)
    except OSError as error:
        raise InputError(
            f"{destination} cannot be written: {error.strerror}. Choose another folder."
        ) from None
    return destination / PROBLEM_FILE


def _examples_root() -> Path:
    """Return the checkout's problems/ folder, or the copy of it that the wheel carries."""
    this_package = Path(__file__).parent
    copy_in_wheel = this_package / "_examples"
    if copy_in_wheel.is_dir():
        return copy_in_wheel
    checkout = this_package.parent.parent
    return checkout / "problems"
