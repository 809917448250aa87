"""A policy as a graph: for each component, what to do in each year and on each finding."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from voiopt.core import Ints

# An action is one of these, or else the number of the tool to inspect with.
WAIT = -1
REPAIR = -2
NO_NODE = -1


class Graph(NamedTuple):
    """What to do with one component until it is repaired. It starts at the first of its M nodes.

    Attributes:
        age: The component's age as the node's year begins, in rising order, shape (M,).
        action: What is done in that year, shape (M,).
        successors: The next year's node after each finding, shape (M, most findings). Waiting has
            one successor. A repair and the last year have only `NO_NODE`.
    """

    age: Ints
    action: Ints
    successors: Ints

    def from_node(self, root: int) -> "Graph":
        """Return the part that can be reached from one node."""
        is_reached = np.zeros(len(self.age) + 1, dtype=bool)
        layer = np.array([root])
        while layer.size:
            is_reached[layer] = True
            layer = np.setdiff1d(self.successors[layer], [NO_NODE])

        kept = np.flatnonzero(is_reached)
        # The spare last place takes NO_NODE to itself.
        new_number = np.full(len(is_reached), NO_NODE)
        new_number[kept] = np.arange(len(kept))
        return Graph(self.age[kept], self.action[kept], new_number[self.successors[kept]])


@dataclass(frozen=True)
class Policy:
    """A graph for each step at which a new component can start.

    A graph may serve several steps. What it holds past the end of the life is not done, and nor is
    an inspection in the last year.

    Attributes:
        graph_of_start: The number of the graph for each step, shape (T,).
        first_start: The step at which the component in place started.
    """

    graphs: list[Graph]
    graph_of_start: Ints
    first_start: int = 0

    def graph_at(self, start: int) -> Graph:
        """Return the graph of a component that is new at this step."""
        return self.graphs[self.graph_of_start.item(start)]

    def after(self, graph: Graph, start: int) -> "Policy":
        """Return the policy of following `graph` for a component from `start`, and then this."""
        graph_of_start = self.graph_of_start.copy()
        graph_of_start[start] = len(self.graphs)
        return Policy([*self.graphs, graph], graph_of_start, first_start=start)
