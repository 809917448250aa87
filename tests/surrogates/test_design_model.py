import numpy as np
import torch

import voiopt
from voiopt.search import Observation
from voiopt.surrogates.bayes import model_slices, propose

LINE = [voiopt.Real("x", 0, 1)]


def observations(outlier_error):
    seen = [Observation({"x": x}, -((x - 0.3) ** 2), 0.0) for x in np.linspace(0, 1, 9)]
    return [*seen, Observation({"x": 0.8}, -0.05, outlier_error)]


def test_a_stated_error_is_the_noise():
    def model_at_outlier(error):
        (cut,) = model_slices(LINE, observations(error), {"x": 0.5})
        return np.interp(0.8, cut["at"], cut["band"][1])

    assert abs(model_at_outlier(0.0) + 0.05) < 0.01
    assert abs(model_at_outlier(0.5) + 0.25) < 0.01


def test_proposing_touches_no_state_of_torch():
    state, threads = torch.get_rng_state(), torch.get_num_threads()
    assert abs(propose(LINE, observations(0.5), [], seed=0, step=10)[0].design["x"] - 0.3) < 0.05
    assert torch.equal(state, torch.get_rng_state())
    assert threads == torch.get_num_threads()
