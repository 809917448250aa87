"""The inspections and repairs so far, and what they say of the damage."""

from voiopt.problems.inspection.history._evidence import Evidence, finding_text
from voiopt.problems.inspection.history._reading import read_service
from voiopt.problems.inspection.history._service import Record, Service

__all__ = ["Evidence", "Record", "Service", "finding_text", "read_service"]
