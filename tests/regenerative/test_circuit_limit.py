"""The count of circuits is given up early only where it would pass the limit."""

import networkx as nx
import pytest

from rpgt.algebra.rational.ratio import TooLarge
from rpgt.regenerative.paths_and_circuits import Walks


@pytest.mark.parametrize("seed", range(10))
def test_the_forecast_counts_each_circuit_once_for_each_of_its_states(seed):
    graph = nx.gnp_random_graph(7, 0.4, seed=seed, directed=True)
    graph.add_edges_from([(0, 0), (0, 1), (1, 0), (2, 2)])
    listings = sum(len(circuit) for circuit in nx.simple_cycles(graph) if 0 in circuit)
    Walks(graph.adj, listings).foresee_listing(0)
    with pytest.raises(TooLarge):
        Walks(graph.adj, listings - 1).foresee_listing(0)
