"""The versions that every stored outcome records."""

from functools import cache
from importlib.metadata import version

_PACKAGES = ("voiopt", "numpy", "scipy", "numba", "pymoo", "gpytorch")
# Each look-up searches the installed packages on the disk.
_installed_version = cache(version)


def package_versions() -> dict[str, str]:
    """Return the versions of voiopt and of the libraries that its numbers depend on."""
    return {package: _installed_version(package) for package in _PACKAGES}
