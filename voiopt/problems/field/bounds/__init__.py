"""An upper bound on the VoI of any layout of k sensors, for losses that add up.

It needs no submodularity. Each location has a tree of questions about its neighbouring sensors.
Under any layout, the location is in one leaf of its tree, whose value is at least its VoI. Let
location i pay λᵢⱼ ≥ 0 for each sensor j that its leaf says is on. Then, whatever the λ,

    VoI ≤ Σᵢ max over leaves (value - charges) + the sum of the k largest wⱼ,   wⱼ = Σᵢ λᵢⱼ.

L-BFGS lowers a smoothed form of the bound, while the leaves that set the maxima are split further.
Importing this package loads Numba.
"""

from voiopt.problems.field.bounds._relaxation import upper_bound

__all__ = ["upper_bound"]
