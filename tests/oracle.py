"""Random systems, and their true measures by textbook linear algebra in fractions.

Shares nothing with the solvers.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import networkx as nx
import sympy as sp
from hypothesis import strategies as st

import rpgt


def solve(matrix, vector):
    rows = [[*row, value] for row, value in zip(matrix, vector, strict=True)]
    for k in range(len(rows)):
        pivot = next(i for i in range(k, len(rows)) if rows[i][k])
        rows[k], rows[pivot] = rows[pivot], rows[k]
        rows[k] = [x / rows[k][k] for x in rows[k]]
        rows = [
            row if i == k else [a - row[k] * b for a, b in zip(row, rows[k], strict=True)]
            for i, row in enumerate(rows)
        ]
    return [row[-1] for row in rows]


@dataclass
class System:
    """State 0 is initial. A state in `fires` uses an Erlang clock, which leads to its branches."""

    status: list
    busy: list
    rates: dict
    fires: dict
    restarts: set
    phases: int
    speed: Fraction

    def diagram(self):
        diagram = rpgt.Diagram(measures={"profit": "3*availability - 40*busy - 7*visits"})
        for i, status in enumerate(self.status):
            capacity = "1/3" if status == "reduced" else None
            diagram.add_state(
                str(i),
                status,
                busy=self.busy[i],
                capacity=capacity,
                regenerative=(i in self.restarts) or None,
            )
        for k, ((i, j), rate) in enumerate(self.rates.items()):
            # Two rates are symbols and the rest numbers, which keeps the formulas quick to expand.
            diagram.add_transition(str(i), str(j), f"r{k}" if k < 2 else str(rate))
            diagram.parameters.update({f"r{k}": str(rate)} if k < 2 else {})
        for i, branches in self.fires.items():
            diagram.clocks["g"] = f"erlang({self.phases}, {self.speed})"
            for j in branches:
                diagram.add_transition(str(i), str(j), f"g(t)/{len(branches)}")
        return diagram

    def chain(self):
        """The chain on (state, phase)."""
        graph = nx.DiGraph()
        graph.add_node((0, 0))

        def add(a, b, rate):
            if rate:
                graph.add_edge(a, b, rate=rate + graph.get_edge_data(a, b, {"rate": 0})["rate"])

        for i in range(len(self.status)):
            for phase in range(self.phases if i in self.fires else 1):
                for (source, j), rate in self.rates.items():
                    if source == i:
                        add((i, phase), (j, phase if j in self.fires and j not in self.restarts else 0), rate)
                if i in self.fires and phase + 1 < self.phases:
                    add((i, phase), (i, phase + 1), self.speed)
                else:
                    for j in self.fires.get(i, ()):
                        add((i, phase), (j, 0), self.speed / len(self.fires[i]))
        return graph.subgraph({(0, 0), *nx.descendants(graph, (0, 0))})

    def measures(self):
        graph = self.chain()

        def q(a, b):
            if a == b:
                return -sum((data["rate"] for other, data in graph[a].items() if other != a), Fraction(0))
            return graph[a][b]["rate"] if b in graph[a] else Fraction(0)

        def occupancy(nodes):
            return dict(
                zip(
                    nodes,
                    solve([[-q(a, b) for a in nodes] for b in nodes], [int(b == (0, 0)) for b in nodes]),
                    strict=True,
                )
            )

        classes = [sorted(nodes) for nodes in nx.attracting_components(graph)]
        before = occupancy([node for node in graph if not any(node in nodes for nodes in classes)])
        long_run = {}
        for nodes in classes:
            chance = sum(time * q(a, b) for a, time in before.items() for b in nodes) if before else 1
            balance = [[q(a, b) for a in nodes] for b in nodes[1:]] + [[Fraction(1)] * len(nodes)]
            long_run |= dict(zip(nodes, solve(balance, [0] * (len(nodes) - 1) + [chance]), strict=True))
        capacity = {"up": 1, "reduced": Fraction(1, 3), "stopped": 0, "failed": 0}
        found = {
            "availability": sum(p * capacity[self.status[i]] for (i, _), p in long_run.items()),
            "busy": sum(p for (i, _), p in long_run.items() if self.busy[i]),
            "visits": sum(
                p * q(a, b)
                for a, p in long_run.items()
                for b in graph[a]
                if self.busy[b[0]] > self.busy[a[0]]
            ),
        }
        found["profit"] = 3 * found["availability"] - 40 * found["busy"] - 7 * found["visits"]
        found |= {
            f"P({i})": sum(p for node, p in long_run.items() if node[0] == i) for i in range(len(self.status))
        }
        alive = graph.subgraph(node for node in graph if self.status[node[0]] != "failed")
        nodes = [(0, 0), *nx.descendants(alive, (0, 0))]
        certain = all(any(other not in alive for other in nx.descendants(graph, node)) for node in nodes)
        return found | {"mtsf": sum(occupancy(nodes).values()) if certain else math.inf}

    def recurrent_states(self):
        return sorted({i for nodes in nx.attracting_components(self.chain()) for i, _ in nodes})


@st.composite
def systems(draw, clock=False):
    n = draw(st.integers(3, 5 if clock else 6))
    state = st.integers(0, n - 1)
    status = ["up", *(draw(st.sampled_from(["up", "failed", "reduced", "stopped"])) for _ in range(n - 1))]
    rate = st.sampled_from([1, 2, 3, 5, 7, 12, 0]).map(lambda k: Fraction(k, 4))
    rates = {(draw(st.integers(0, j - 1)), j): draw(rate) for j in range(1, n)}
    rates |= draw(st.dictionaries(st.tuples(state, state), rate, min_size=1, max_size=2 * n))
    branches = st.lists(state, min_size=1, max_size=2, unique=True)
    fires = draw(st.dictionaries(state, branches, min_size=2)) if clock else {}
    restarts = draw(st.sets(state, max_size=1))
    busy = [draw(st.booleans()) for _ in range(n)]
    return System(
        status, busy, rates, fires, restarts, draw(st.integers(2, 3)), Fraction(draw(st.integers(1, 5)), 2)
    )


def exact(expr, diagram):
    """A formula at the diagram's values, as a fraction."""
    value = expr.xreplace({sp.Symbol(name): sp.Rational(text) for name, text in diagram.parameters.items()})
    return math.inf if value is sp.oo else Fraction(value.p, value.q)
