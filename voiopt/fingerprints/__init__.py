"""Hashes that tell whether stored evaluations belong to a problem or a model.

This package lies under `core` because `Problem.fingerprint` needs it. It imports nothing of ours.
"""

from voiopt.fingerprints._digest import Fingerprinted, digest
from voiopt.fingerprints._first_release import first_release_hash
from voiopt.fingerprints._imports import imported_names, library_versions, with_imports
from voiopt.fingerprints._libraries import is_library, package_of, places_of

__all__ = [
    "Fingerprinted",
    "digest",
    "first_release_hash",
    "imported_names",
    "is_library",
    "library_versions",
    "package_of",
    "places_of",
    "with_imports",
]
