"""The CPU time of `simulate` at a million events: as many for MTSF, and as many again for the long run."""

import statistics
import time

import rpgt

EXAMPLES = ["cold-standby", "three-units", "inspection-maintenance", "age-replacement"]


def without_regeneration():
    """Two independent units with general times. It has no cycles to run side by side."""
    clocks = {"f": "weibull(2, 3)", "g": "uniform(1, 4)", "h": "deterministic(1)", "k": "lognormal(0, 0.5)"}
    diagram = rpgt.Diagram(clocks=clocks)
    for arrow in ["uu du f", "uu ud g", "du uu h", "du dd g", "ud uu k", "ud dd f", "dd ud h", "dd du k"]:
        source, target, clock = arrow.split()
        diagram.add_transition(source, target, f"{clock}(t)")
    diagram.add_state("dd", "failed")
    return diagram


def seconds(diagram, seed):
    start = time.process_time()
    rpgt.simulate(diagram, seed=seed, events=1_000_000)
    return time.process_time() - start


if __name__ == "__main__":
    diagrams = {f"`{name}`": rpgt.example(name) for name in EXAMPLES}
    diagrams["two units, no regeneration point"] = without_regeneration()
    print("| diagram | a million events |\n|---|---|")
    for name, diagram in diagrams.items():
        print(f"| {name} | {statistics.median(seconds(diagram, seed) for seed in range(3)):.2f} s |")
