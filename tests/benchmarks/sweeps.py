"""Seconds of CPU for sweeps with fixed and Weibull times: python -m tests.benchmarks.sweeps

Each parameter in turn runs from a tenth of its value to three times it. The chance p runs from 0 to 1.
"""

import multiprocessing
import statistics
import time

import numpy as np

import rpgt
from rpgt.diagram.parse import snapshot

CASES = (("inspection-maintenance", 10_000, "profit"), ("age-replacement", 200, "cost"))


def seconds(diagram, measures, name, values):
    start = time.process_time()
    rpgt.sweep(diagram, measures, {name: values})
    return time.process_time() - start


def row(example, points, money):
    diagram, measures = rpgt.example(example), ["mtsf", "availability", money]
    model = snapshot(diagram)
    axes = {str(s): float(value) * np.linspace(0.1, 3, points) for s, value in model.values.items()}
    if "p" in axes:
        axes["p"] = np.linspace(0, 1, points)
    first = seconds(diagram, measures, *next(iter(axes.items())))
    times = {name: seconds(diagram, measures, name, values) for name, values in axes.items()}
    slowest, median = max(times, key=times.get), statistics.median(times.values())
    return f"| {example} | {points:,} | {first:.2f} | {median:.2f} | {times[slowest]:.2f} ({slowest}) |"


def main():
    print("| diagram | points | first sweep, with imports | median parameter | slowest parameter |")
    print("|---|---|---|---|---|")
    for case in CASES:
        with multiprocessing.get_context("spawn").Pool(1) as fresh_process:
            print(fresh_process.apply(row, case))


if __name__ == "__main__":
    main()
