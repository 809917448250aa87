"""What a survey, a gauge and a reading cost."""

from typing import NamedTuple

from voiopt.problems.hull.model._schema import HullSettings

# The defaults give the paper's yearly upkeep, as shares of the failure cost: 0.001 for z2's 24
# readings, and for 1,200 readings 0.005 under z3 and 0.002 under z1.
_READING_SHARE = 0.004 / (1200 - 24)
_YEARLY_SHARE = 0.001 - 24 * _READING_SHARE
_Z1_READING_SHARE = (0.002 - _YEARLY_SHARE) / 1200
# The paper's installation costs 0.01 more for 50 readings a visit than for one.
_LOGGER_SHARE = 0.01 / 49


class Prices(NamedTuple):
    """Prices before inflation, in the problem's currency.

    Attributes:
        survey: One thickness survey.
        installation: Fitting any gauges at all.
        gauge: Fitting each gauge.
        logger: Paid once for each reading a visit beyond the first.
        yearly: A year of monitoring.
        reading: One reading of one gauge, if the curve is inferred.
        reading_z1: The same, if each visit is judged alone.
    """

    survey: float
    installation: float
    gauge: float
    logger: float
    yearly: float
    reading: float
    reading_z1: float


def prices_of(settings: HullSettings) -> Prices:
    """Return the prices that are set, and for the others their usual share of the failure cost."""
    monitoring = settings.monitoring
    failure_cost = settings.decision.failure_cost

    def price(stated: float | None, *, usual_share: float) -> float:
        return usual_share * failure_cost if stated is None else stated

    return Prices(
        survey=price(settings.inspection.cost, usual_share=0.1),
        installation=price(monitoring.installation_cost, usual_share=0.04),
        gauge=price(monitoring.gauge_cost, usual_share=0.01),
        logger=price(monitoring.logger_cost, usual_share=_LOGGER_SHARE),
        yearly=price(monitoring.yearly_cost, usual_share=_YEARLY_SHARE),
        reading=price(monitoring.reading_cost, usual_share=_READING_SHARE),
        reading_z1=price(monitoring.reading_cost_z1, usual_share=_Z1_READING_SHARE),
    )
