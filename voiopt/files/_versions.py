"""The versions that every stored outcome records."""

from functools import cache
from importlib.metadata import version

_PACKAGES = ("voiopt", "numpy", "scipy", "numba", "pymoo", "gpytorch")
_version = cache(version)


def package_versions() -> dict[str, str]:
    """Return the versions of voiopt and of the libraries that its numbers depend on."""
    return {package: _version(package) for package in _PACKAGES}
