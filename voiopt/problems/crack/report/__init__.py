"""Words and pictures for a crack and for a listing, from records of finished numbers."""

from voiopt.problems.crack.report._advice import advice
from voiopt.problems.crack.report._policies import render_comparison
from voiopt.problems.crack.report._ranking import render_ranking

__all__ = ["advice", "render_comparison", "render_ranking"]
