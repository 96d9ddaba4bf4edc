"""Seconds for the whole command that writes a Word report: python -m tests.benchmarks.word_reports"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rpgt

WEIBULL_CLOCKS = [
    f"--clock={clock}=weibull(shape=2, rate={rate})"
    for clock, rate in {"g": "theta", "f": "beta", "h": "gamma", "w": "xi"}.items()
]
CASES = {
    "`maintenance-inspection`": ["maintenance-inspection"],
    "`inspection-maintenance`": ["inspection-maintenance"],
    "`all-weibull`": ["all-weibull"],
    "`maintenance-inspection` with Weibull times": ["maintenance-inspection", *WEIBULL_CLOCKS],
}
REPEATS = 5


def cpu_of_children():
    """It includes pandoc's. Windows gives 0."""
    times = os.times()
    return times.children_user + times.children_system


def seconds(command):
    cpu, began = cpu_of_children(), time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return cpu_of_children() - cpu, time.perf_counter() - began


def main():
    compileall.compile_dir(Path(rpgt.__file__).parent, quiet=1)  # as pip does when it installs
    print("| Word report of | CPU, s | elapsed, s |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "report.docx")
        for name, arguments in CASES.items():
            command = [sys.executable, "-m", "rpgt", "report", *arguments, "-o", output]
            runs = [seconds(command) for _ in range(REPEATS)]
            cpu, elapsed = map(statistics.median, zip(*runs, strict=True))
            print(f"| {name} | {cpu:.1f} | {elapsed:.1f} |")


if __name__ == "__main__":
    main()
