"""Finds and scores the policies of one problem."""

from voiopt.problems.inspection.analysis._analysis import Analysis
from voiopt.problems.inspection.analysis._in_service import Outlook, outlook
from voiopt.problems.inspection.analysis._optimal import Scored

__all__ = ["Analysis", "Outlook", "Scored", "outlook"]
