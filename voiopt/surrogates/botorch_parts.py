"""What we take from BoTorch, whose import changes GPyTorch's settings for the whole process."""

from collections.abc import Iterator
from contextlib import contextmanager

from gpytorch import settings

# Each setting that BoTorch changes, and the attribute in which it does so.
_CHANGED = [
    (settings.fast_computations.covar_root_decomposition, "_default"),
    (settings.fast_computations.log_prob, "_default"),
    (settings.fast_computations.solves, "_default"),
    (settings.cholesky_max_tries, "_global_value"),
    (settings.max_cholesky_size, "_global_value"),
    (settings.max_eager_kernel_size, "_global_value"),
]


@contextmanager
def _settings_kept() -> Iterator[None]:
    """The user's own GPyTorch models must not behave differently after a search."""
    before = [getattr(setting, name) for setting, name in _CHANGED]
    try:
        yield
    finally:
        for (setting, name), value in zip(_CHANGED, before, strict=True):
            setattr(setting, name, value)


with _settings_kept():
    from botorch.acquisition.analytic import LogExpectedImprovement
    from botorch.models.gpytorch import GPyTorchModel
    from botorch.optim.fit import fit_gpytorch_mll_scipy

__all__ = ["GPyTorchModel", "LogExpectedImprovement", "fit_gpytorch_mll_scipy"]
