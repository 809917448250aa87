"""One component's damage, as the states on which policies are found and those that score them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.analysis._scoring import Scorer
from voiopt.problems.inspection.damage import (
    Chain,
    PathFunction,
    Paths,
    PathSource,
    chain_of_increments,
    corrosion,
    paris,
    stated_chain,
)
from voiopt.problems.inspection.history import Evidence, Service
from voiopt.problems.inspection.model import (
    Prices,
    States,
    as_read,
    by_replicate_and_year,
    failure_ages,
    groupings,
    states_of_chain,
    states_of_paths,
    thinned,
)
from voiopt.problems.inspection.schema import InspectionSettings

# Policies are found on this many groups of paths, besides one for each year of failure.
_GROUPS = 120
_TIMES_MORE_GROUPS_FOR_RULES = 4
_CHAIN_SIZES = 150
_TIMES_MORE_SIZES_TO_SCORE = 3
# Widened draws of a law's inputs reach about this far into its tail.
_FINEST_RESOLUTION = 1e-10

# Each use of random numbers has a stream of its own.
FITTING, SCORING, SOLVING, SOLVING_AGAIN = range(4)


@dataclass(frozen=True, kw_only=True)
class InService:
    """The component in place, given its findings. Each prior is the belief at its age.

    Attributes:
        states: To find a policy on.
        scorer: To score it.
        evidence: How well the model explains the findings.
    """

    states: States
    scorer: Scorer
    evidence: Evidence


class Component(ABC):
    """A new component.

    Attributes:
        resolution: Failures less likely than this may have been missed altogether.
    """

    resolution = 0.0

    def __init__(self, settings: InspectionSettings) -> None:
        self._settings = settings

    @property
    @abstractmethod
    def states(self) -> States:
        """The few states on which the best policy and the floor are found."""

    @property
    @abstractmethod
    def rule_scorer(self) -> Scorer:
        """Scores a rule in a fraction of a millisecond."""

    @property
    @abstractmethod
    def policy_scorer(self) -> Scorer:
        """Scores any policy, on damage that it was not fitted to."""

    @abstractmethod
    def in_service(self, service: Service) -> InService:
        """Return the component after this service."""

    @abstractmethod
    def size_quantiles(self, levels: Floats) -> Floats:
        """Return quantiles of the size at each age if nothing is done, shape (levels, T + 1)."""

    def rng(self, stream: int) -> np.random.Generator:
        """Return a new generator for one use."""
        return np.random.default_rng([self._settings.sampling.seed, stream])


def component_of(settings: InspectionSettings, curves: PathSource | None) -> Component:
    """Return the component that the section `[damage]` describes."""
    damage = settings.damage
    if curves is not None:
        return _PathComponent(settings, curves)
    if callable(damage.model):
        return _PathComponent(settings, PathFunction(damage.model))
    if damage.model == "markov":
        return _ChainComponent(settings, stated_chain(damage), finer=None)
    if damage.model == "increments":
        finer = chain_of_increments(damage, _TIMES_MORE_SIZES_TO_SCORE * _CHAIN_SIZES)
        return _ChainComponent(settings, chain_of_increments(damage, _CHAIN_SIZES), finer)
    law = paris if damage.model == "paris" else corrosion
    return _PathComponent(settings, law(damage))


class _PathComponent(Component):
    """Policies are fitted to one set of paths. All designs are scored on a second."""

    def __init__(self, settings: InspectionSettings, source: PathSource) -> None:
        super().__init__(settings)
        self._source = source
        self._group_count = _GROUPS + settings.decision.life

        rng = self.rng(SCORING)
        paths = self._drawn(rng)
        self.resolution = max(float(paths.weights.min()), _FINEST_RESOLUTION)
        self._fresh_paths = thinned(paths, settings, rng)

    @cached_property
    def states(self) -> States:
        rng = self.rng(FITTING)
        (groups,) = groupings(self._kept(self._drawn(rng), rng), [self._group_count])
        return groups

    @cached_property
    def policy_scorer(self) -> Scorer:
        return Scorer(states=states_of_paths(self._fresh_paths, self._settings))

    @cached_property
    def rule_scorer(self) -> Scorer:
        paths = self.policy_scorer.states
        counts = [self._group_count, _TIMES_MORE_GROUPS_FOR_RULES * self._group_count]
        coarse, fine = groupings(paths, counts)
        scorer = Scorer(states=fine, coarser=coarse, replicates=by_replicate_and_year(paths))
        return scorer.calibrated(paths, Prices.of(self._settings))

    def in_service(self, service: Service) -> InService:
        fitting, _ = self._weighted(service, self.rng(FITTING))
        scoring, evidence = self._weighted(service, self.rng(SCORING))
        (groups,) = groupings(fitting, [self._group_count])
        return InService(states=groups, scorer=Scorer(states=scoring), evidence=evidence)

    def size_quantiles(self, levels: Floats) -> Floats:
        paths = self._fresh_paths
        sizes = as_read(paths.sizes, self._settings.damage.limit)
        return np.quantile(sizes, levels, axis=1, weights=paths.weights, method="inverted_cdf")

    def _drawn(self, rng: np.random.Generator) -> Paths:
        count = 2 ** (self._settings.sampling.paths - 1).bit_length()
        return self._source.draw(self._settings.decision.life, count, rng)

    def _kept(self, paths: Paths, rng: np.random.Generator) -> States:
        return states_of_paths(thinned(paths, self._settings, rng), self._settings)

    def _weighted(self, service: Service, rng: np.random.Generator) -> tuple[States, Evidence]:
        """Weight every path by the findings before any is left out, so that odd ones count."""
        paths = self._drawn(rng)
        limit = self._settings.damage.limit
        sizes = as_read(paths.sizes, limit)
        failure_age = failure_ages(paths.sizes, limit)
        failure_ends = self._settings.decision.failure == "ends"

        evidence = Evidence(service)
        weights = paths.weights
        for age in range(service.age + 1):
            if failure_ends:
                weights = weights * (failure_age > age)
            weights = evidence.weigh(weights, sizes[age], age)
        evidence.effective_paths = 1 / float(weights @ weights)
        return self._kept(replace(paths, weights=weights), rng), evidence


class _ChainComponent(Component):
    """Nothing is sampled. A chain that stands for continuous sizes is scored on a finer one."""

    def __init__(self, settings: InspectionSettings, chain: Chain, finer: Chain | None) -> None:
        super().__init__(settings)
        self._chain = chain
        self._finest = finer or chain

    @cached_property
    def states(self) -> States:
        return states_of_chain(self._chain, self._settings)

    @cached_property
    def policy_scorer(self) -> Scorer:
        return self._scorer(self.states, states_of_chain(self._finest, self._settings))

    @property
    def rule_scorer(self) -> Scorer:
        return self.policy_scorer

    def in_service(self, service: Service) -> InService:
        states, _ = self._filtered(self._chain, service)
        finest, evidence = self._filtered(self._finest, service)
        return InService(states=states, scorer=self._scorer(states, finest), evidence=evidence)

    def size_quantiles(self, levels: Floats) -> Floats:
        chain = self._finest
        belief = chain.prior
        by_age = []
        for _ in range(self._settings.decision.life + 1):
            by_age.append(np.quantile(chain.sizes, levels, weights=belief, method="inverted_cdf"))
            belief = belief @ chain.transition
        return np.transpose(by_age)

    def _scorer(self, states: States, finest: States) -> Scorer:
        return Scorer(states=finest, coarser=None if self._finest is self._chain else states)

    def _filtered(self, chain: Chain, service: Service) -> tuple[States, Evidence]:
        states = states_of_chain(chain, self._settings)
        evidence = Evidence(service)
        belief = evidence.weigh(states.prior, chain.sizes, 0)
        for age in range(service.age):
            belief = evidence.weigh(states.grown(belief, age), chain.sizes, age + 1)
        return replace(states, prior=belief), evidence
