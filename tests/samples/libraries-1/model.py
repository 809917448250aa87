import numpy as np
import stakes
from scipy.special import erf


def value(n):
    return stakes.STAKE * float(erf(np.sqrt(n) / 2)), 0.0, float(n)
