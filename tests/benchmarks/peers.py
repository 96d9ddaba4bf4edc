"""The availability of three systems of units, by rpgt and by RePyability (pip install repyability)."""

import math
import statistics
import time

from repyability import RepairableRBD
from surpyval import Exponential

import rpgt
from rpgt.units.build import diagram_of

RUNS = 7


def unit(failure, repair):
    return {
        "reliability": Exponential.from_params([failure]),
        "repairability": Exponential.from_params([repair]),
    }


def three_pumps():
    edges = [edge for name in "abc" for edge in (("in", name), (name, "out"))]
    return RepairableRBD(edges, {name: unit(0.1, 0.5) for name in "abc"}, repair_crews=1)


def standby():
    pumps = unit(0.01, 0.1) | {"standby": {"units": 2, "switching_probability": 0.98}}
    return RepairableRBD([("in", "pumps"), ("pumps", "out")], {"pumps": pumps}, repair_crews=1)


def pumps_and_valve():
    edges = [("in", "a"), ("in", "b"), ("a", "valve"), ("b", "valve"), ("valve", "out")]
    return RepairableRBD(edges, {"a": unit(0.1, 1), "b": unit(0.1, 1), "valve": unit(0.02, 0.5)})


SYSTEMS = {
    "three pumps, one repairer": (
        three_pumps,
        {"units": {"pumps": {"count": 3, "needed": 1, "failure": 0.1, "repair": 0.5}}},
    ),
    "cold standby with a switch": (
        standby,
        {
            "units": {
                "pumps": {
                    "count": 2,
                    "needed": 1,
                    "active": 1,
                    "failure": 0.01,
                    "repair": 0.1,
                    "switch": 0.98,
                }
            }
        },
    ),
    "two pumps and a valve, a repairer each": (
        pumps_and_valve,
        {
            "system": {"repairers": "each", "while_down": "running"},
            "units": {
                "pumps": {"count": 2, "needed": 1, "failure": 0.1, "repair": 1},
                "valve": {"failure": 0.02, "repair": 0.5},
            },
        },
    ),
}


def ours(description):
    return rpgt.analyse(diagram_of(description), numeric=True).value("availability")


def theirs(build):
    return build().mean_availability()


def timed(solve, system):
    """The answer, and the median processor time in milliseconds."""
    times = []
    for _ in range(RUNS):
        start = time.process_time()
        answer = solve(system)
        times.append(1000 * (time.process_time() - start))
    return answer, statistics.median(times)


if __name__ == "__main__":
    print("| system | availability | rpgt | RePyability |\n| --- | --- | --- | --- |")
    for name, (build, description) in SYSTEMS.items():
        (value, our_time), (other, their_time) = timed(ours, description), timed(theirs, build)
        assert math.isclose(value, other, rel_tol=1e-9), (name, value, other)
        print(f"| {name} | {value:.9f} | {our_time:.1f} ms | {their_time:.1f} ms |")
