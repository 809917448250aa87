"""Hashes that tell whether stored evaluations belong to a problem or a model.

This package lies under `core` because `Problem.fingerprint` needs it. It imports nothing of ours.
"""

from voiopt.fingerprints._digest import Fingerprinted, digest

__all__ = ["Fingerprinted", "digest"]
