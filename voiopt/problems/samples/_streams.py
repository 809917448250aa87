"""The independent streams of random numbers that `sampling.seed` gives."""

import zlib

import numpy as np

# These numbers tell the streams apart. Stored results depend on them.
_SIMULATOR = 0
_SHUFFLE = 1
_NOISE = 2


def simulator_rng(seed: int) -> np.random.Generator:
    """Return the generator for the user's function that makes the table."""
    return np.random.default_rng([seed, _SIMULATOR])


def shuffle_rng(seed: int) -> np.random.Generator:
    """Return the generator that orders the rows."""
    return np.random.default_rng([seed, _SHUFFLE])


def noise_rng(seed: int, sensor_name: str, pair: int) -> np.random.Generator:
    """Return the generator for one pair of draws of a sensor's noise.

    It depends on the sensor's name and not its position, so adding a sensor changes no other's.
    """
    name_hash = zlib.crc32(sensor_name.encode())
    return np.random.default_rng([seed, _NOISE, name_hash, pair])
