"""What has been done to a component so far."""

from dataclasses import dataclass

from voiopt.problems.inspection.schema import Tool


@dataclass(frozen=True, kw_only=True)
class Record:
    """One inspection, at the end of a year of the life.

    Attributes:
        tool_number: The tool's place among the problem's.
        finding: Its place among the tool's findings.
        reading: The size that was read, where it is known and the tool sizes.
    """

    year: int
    tool: Tool
    tool_number: int
    finding: int
    reading: float | None = None


@dataclass(frozen=True, kw_only=True)
class Service:
    """The life so far.

    Attributes:
        now: The years that have passed.
        start: The year of the last repair, or 0. The component in place was new at its end.
        records: The inspections of that component, by year.
        notes: What was assumed in reading them.
    """

    now: int
    start: int
    records: list[Record]
    notes: list[str]

    @property
    def age(self) -> int:
        """The age of the component in place."""
        return self.now - self.start
