"""Prints a table: MTSF and availability of pools(70), beside Storm as it comes and Storm at our accuracy.

In sound mode Storm's query `LRA=?` stays good to only about 1e-7, as stormpy has no setting for its
precision. Its steady-state distribution is as accurate as ours, and quicker than that query.
"""

import os
import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would count as CPU time

import stormpy
from families import pools
from run import header, row
from solvers import storm_model
from stormpy import environments

import rpgt

REPEATS = 21


def cpu_times(works):
    """The median seconds and the answer of each. They take turns, so that a busy machine slows all alike."""
    seconds, answers = {name: [] for name in works}, {}
    for _ in range(REPEATS):
        for name, work in works.items():
            start = time.process_time()
            answers[name] = work()
            seconds[name].append(time.process_time() - start)
    return {name: (statistics.median(seconds[name]), answers[name]) for name in works}


def sound_environment():
    """With Eigen's solver, the quickest here of those that reach 1e-9 in both measures."""
    environment = environments.sound()
    environment.solver().native().precision = environments.Rational("1/1000000000")
    environment.solver().set_linear_equation_solver_type(environments.EquationSolverType.EIGEN)
    algorithm = environments.SteadyStateDistributionAlgorithm.EXPECTED_VISITING_TIMES
    environment.modelchecker().steady_state_distribution_algorithm = algorithm
    return environment


def main():
    diagram = pools(70)
    model = storm_model(diagram)
    up = [k for k, (_, status) in enumerate(diagram.nodes(data="status")) if status == "up"]
    queries = stormpy.parse_properties('T=? [F "failed"]; LRA=? ["up"]')

    def ours():
        analysis = rpgt.analyse(diagram, numeric=True)
        return analysis.value("mtsf"), analysis.value("availability")

    def default():
        return [stormpy.model_checking(model, query).get_value(0) for query in queries]

    def sound():
        environment = sound_environment()
        mtsf = stormpy.model_checking(model, queries[0], environment=environment).get_value(0)
        chances = stormpy.developer.compute_steady_state_distribution_with_sparse_engine(environment, model)
        return mtsf, sum(map(chances.get_value, up))

    works = {
        "rpgt, with reading the diagram and the cross-check": ours,
        "Storm, default settings": default,
        "Storm, sound at 1e-9, Eigen": sound,
    }
    runs = cpu_times(works)
    our_seconds, our_values = next(iter(runs.values()))
    header("pools(70)", "CPU time", "rpgt's time over this", "relative difference in MTSF, availability")
    for name, (seconds, values) in runs.items():
        gaps = (f"{abs(float(b) / a - 1):.0e}" for a, b in zip(our_values, values, strict=True))
        row(name, f"{seconds:.3g} s", f"{our_seconds / seconds:.1f}", ", ".join(gaps))


if __name__ == "__main__":
    main()
