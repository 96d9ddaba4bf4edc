"""How often the simulated 95% interval for availability holds the true value."""

import math

import rpgt

LAWS = [
    "weibull(2, 3)",
    "lognormal(0, 1.3)",
    "loglogistic(3, 1)",
    "lognormal(0, 2)",
    "lognormal(0, 3)",
    "loglogistic(1.5, 1)",
    "weibull(0.2, 1)",
]
RARE = [0.01, 0.004, 0.002]
RUNS, EVENTS = 1_000, 25_000


def cold_standby(law):
    diagram = rpgt.Diagram(parameters={"lambda": 0.1}, clocks={"g": law})
    for k in range(2):
        diagram.add_transition(str(k), str(k + 1), "lambda")
        diagram.add_transition(str(k + 1), str(k), "g(t)")
    diagram.add_state("2", "failed")
    return diagram


def rare_long_stays(chance):
    """With this chance a failure takes 1/chance times as long to repair, so those are half the downtime."""
    diagram = rpgt.Diagram()
    for state, failure, repair in (("short", 1 - chance, 1), ("long", chance, chance)):
        diagram.add_transition("up", state, failure)
        diagram.add_transition(state, "up", repair)
        diagram.add_state(state, "failed")
    return diagram


if __name__ == "__main__":
    diagrams = {law: cold_standby(law) for law in LAWS}
    diagrams |= {f"one repair in {1 / chance:.0f} is long": rare_long_stays(chance) for chance in RARE}
    for name, diagram in diagrams.items():
        truth = rpgt.analyse(diagram, numeric=True).value("availability")
        runs = [rpgt.simulate(diagram, seed=k, events=EVENTS).measures["availability"] for k in range(RUNS)]
        given = [run for run in runs if run and not math.isnan(run.low)]
        held = sum(run.low <= truth <= run.high for run in given)
        print(f"{name}: {len(given)} of {RUNS} intervals given, {held} hold {truth:.5f}")
