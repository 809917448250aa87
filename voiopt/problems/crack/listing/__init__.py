"""The listing of an in-line inspection: reading its cracks, and appraising each of them."""

from voiopt.problems.crack.listing._appraisal import Appraisal
from voiopt.problems.crack.listing._features import Label, Listing
from voiopt.problems.crack.listing._ranking import AppraisedCrack, Ranking, rank
from voiopt.problems.crack.listing._reading import read_listing

__all__ = ["Appraisal", "AppraisedCrack", "Label", "Listing", "Ranking", "rank", "read_listing"]
