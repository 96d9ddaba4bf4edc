"""How often the 95% limits of `rpgt fit` hold the true value, at 10, 30 and 100 events.

The logs are drawn here, and the true measures are textbook formulas. Name cases on the command line to run
only those.
"""

import math
import sys
import time
from collections import Counter
from unittest import mock

import numpy as np

import rpgt
from rpgt.analysis.core import start_analysis
from rpgt.estimation.likelihood import Likelihood
from rpgt.estimation.limits import limits_of
from rpgt.estimation.maximum import maximise
from rpgt.formats.logs.records import Count, Durations, History, Log

EVENTS = (10, 30, 100)
LAMBDA, MU, SHAPE, SCALE = 0.1, 0.5, 2.0, 10.0
PROFIT = {"profit": "1000*availability - 100*busy - 500*visits"}


def seen(times):
    return Durations(times, times)


def one_unit():
    """Its history over a fixed time, in which `events` failures are expected."""
    diagram = rpgt.Diagram(parameters={"lambda": LAMBDA, "mu": MU})
    diagram.add_transition("up", "down", "lambda")
    diagram.add_transition("down", "up", "mu")
    diagram.add_state("down", "failed")

    def draw(events, random):
        end = events * (1 / LAMBDA + 1 / MU)
        stays = random.exponential([1 / LAMBDA, 1 / MU], (5 * events, 2)).ravel()
        times = np.concatenate([[0], np.cumsum(stays)])
        times = times[times < end]
        rows = np.arange(len(times))
        return Log(history=History(times, np.array(["up", "down"])[rows % 2], rows, end))

    return diagram, draw, {"lambda": LAMBDA, "mtsf": 1 / LAMBDA, "availability": MU / (LAMBDA + MU)}


def cold_standby():
    """A count of failures over a fixed exposure, and complete repair times."""
    diagram = rpgt.Diagram(parameters={"lambda": LAMBDA, "mu": MU}, measures=PROFIT)
    diagram.add_state("0", "up")
    diagram.add_state("1", "up", busy=True)
    diagram.add_state("2", "failed", busy=True)
    for k in range(2):
        diagram.add_transition(str(k), str(k + 1), "lambda")
        diagram.add_transition(str(k + 1), str(k), "mu")

    def draw(events, random):
        failures = Count(int(random.poisson(events)), events / LAMBDA)
        return Log({"mu": seen(random.exponential(1 / MU, events))}, {"lambda": failures})

    ratio = LAMBDA / MU
    idle = 1 / (1 + ratio + ratio**2)
    availability = idle * (1 + ratio)
    truth = {"lambda": LAMBDA, "mu": MU, "mtsf": (2 * LAMBDA + MU) / LAMBDA**2, "availability": availability}
    return diagram, draw, truth | {"profit": 1000 * availability - 100 * (1 - idle) - 500 * LAMBDA * idle}


def weibull_life():
    """Lives that are cut off at the age which a fifth of them reach, and complete repair times."""
    diagram = rpgt.Diagram(
        parameters={"shape": SHAPE, "scale": SCALE, "mu": MU},
        clocks={"f": "weibull(shape, scale)"},
        measures=PROFIT,
    )
    diagram.add_transition("up", "down", "f(t)")
    diagram.add_transition("down", "up", "mu")
    diagram.add_state("down", "failed", busy=True)
    cut_off = SCALE * math.log(5) ** (1 / SHAPE)

    def draw(events, random):
        lives = SCALE * random.weibull(SHAPE, round(events / 0.8))
        censored = Durations(np.minimum(lives, cut_off), np.where(lives < cut_off, lives, np.inf))
        return Log({"f": censored, "mu": seen(random.exponential(1 / MU, events))})

    life = SCALE * math.gamma(1 + 1 / SHAPE)
    cycle = life + 1 / MU
    truth = {"shape": SHAPE, "scale": SCALE, "mtsf": life, "availability": life / cycle}
    return diagram, draw, truth | {"profit": (1000 * life - 100 / MU - 500) / cycle}


def held(case, events, runs):
    """For each name, the share of the logs whose limits hold its true value. No limits count as a miss."""
    diagram, draw, truth = case()
    analysis = start_analysis(diagram, numeric=True)
    random = np.random.default_rng(events)
    hits = Counter()
    for run in range(runs):
        likelihood = Likelihood(analysis.as_typed, draw(events, random))
        # The limits take only the diagram from the analysis, so one analysis serves every log.
        found = limits_of(likelihood, maximise(likelihood), analysis, 0.95, run)
        for name, (_, low, high) in (found.estimates | found.measures).items():
            if name in truth and low is not None and low <= truth[name] <= high:
                hits[name] += 1
    return {name: hits[name] / runs for name in truth}


def cell(share):
    return f"{share:.1%}" if 0.93 <= share <= 0.97 else f"**{share:.1%}**"


RUNS = {one_unit: 600, cold_standby: 500, weibull_life: 800}
FEWER_DRAWS = {"DRAWS": 2**11, "_TRIALS": 2**8, "_PILOT": 2**6, "_FEWEST_EFFECTIVE": 0}
"""An eighth of the usual draws, to afford more logs. That adds noise to the limits."""

if __name__ == "__main__":
    mock.patch.multiple("rpgt.estimation.draws", **FEWER_DRAWS).start()
    print("| case | logs | quantity | 10 events | 30 events | 100 events |\n" + "| --- " * 6 + "|")
    for case, runs in RUNS.items():
        if sys.argv[1:] and case.__name__ not in sys.argv[1:]:
            continue
        shares = [held(case, events, runs) for events in EVENTS]
        for name in shares[0]:
            cells = " | ".join(cell(share[name]) for share in shares)
            print(f"| {case.__name__.replace('_', ' ')} | {runs:,} | {name} | {cells} |", flush=True)
        print(f"{time.process_time():.0f} s of CPU so far", file=sys.stderr)
