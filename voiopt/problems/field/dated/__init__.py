"""A problem's history: its dated readings, and the forecast and the dates that follow from them."""

from voiopt.problems.field.dated._customary import Customary, customary_figures
from voiopt.problems.field.dated._lives import INTERVAL_SDS, Lives, lives_of
from voiopt.problems.field.dated._matching import match_history, point_ids, time_text
from voiopt.problems.field.dated._posterior import DatedPosterior, dated_posterior
from voiopt.problems.field.dated._revisions import revised, stricter_limits
from voiopt.problems.field.dated._screening import Screened, Series, least_jump, screen
from voiopt.problems.field.dated._stop import Stop, stop_of

__all__ = [
    "INTERVAL_SDS",
    "Customary",
    "DatedPosterior",
    "Lives",
    "Screened",
    "Series",
    "Stop",
    "customary_figures",
    "dated_posterior",
    "least_jump",
    "lives_of",
    "match_history",
    "point_ids",
    "revised",
    "screen",
    "stop_of",
    "stricter_limits",
    "time_text",
]
