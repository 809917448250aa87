"""Shows how far a search has come, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

# Drawing the bar takes time from the search.
_REFRESHES_PER_SECOND = 4
# Rich stops the clock of a bar that is full, and another stage may follow.
_FULLEST_BAR = 0.99


@contextmanager
def progress_display() -> Iterator[Callable[[str, float], None]]:
    """Yield a callback that draws a bar in a terminal, and elsewhere prints a line a stage.

    The callback takes the name of a stage, and the fraction of it that is done.
    """
    console = Console(stderr=True)
    bar = Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
        refresh_per_second=_REFRESHES_PER_SECOND,
    )
    # Before version 15, Rich ends even a disabled bar with an empty line.
    with bar if console.is_terminal else nullcontext():
        task = bar.add_task("Preparing", total=1)

        def show(stage: str, fraction: float) -> None:
            if not console.is_terminal and stage != bar.tasks[0].description:
                console.print(f"{stage}…")
            bar.update(task, description=stage, completed=min(fraction, _FULLEST_BAR))

        yield show
