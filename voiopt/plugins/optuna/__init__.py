"""voiopt problems as Optuna objectives, and samplers for subsets and expensive problems."""

from voiopt.plugins.optuna._bayes_sampler import BayesSampler
from voiopt.plugins.optuna._objective import OptunaObjective, as_optuna
from voiopt.plugins.optuna._storage import open_study
from voiopt.plugins.optuna._subset_sampler import SubsetSampler

__all__ = ["BayesSampler", "OptunaObjective", "SubsetSampler", "as_optuna", "open_study"]
