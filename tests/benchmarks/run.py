"""Prints the tables of docs/benchmarks.md. Name some of the parts, or none for all."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import claims
import solvers
from families import chain, inspected, pools, repairman, scattered, units
from helpers import standby
from timing import timed, timed_command

import rpgt

COMMAND = str(Path(sys.executable).with_name("rpgt"))


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def formulas():
    header("case", "states", "MTSF", "rpgt", "Storm", "ratio", "plain elimination", "availability", "rpgt")
    cases = [(units, 3), (pools, 3), (pools, 4), (units, 4), (pools, 5), (pools, 6), (pools, 7), (units, 5)]
    for family, size in cases:
        ours, second = (timed(solvers.rpgt_formula, family, size, m) for m in ("mtsf", "availability"))
        # Storm has a minute, or long enough to show a ratio of 1,000 if that is within five.
        patience = max(60, min(1100 * ours.seconds, 300))
        storm = timed(solvers.storm_formula, family, size, patience=patience)
        plain = timed(solvers.elimination, family, size)
        number = rpgt.analyse(family(size), numeric=True).value("mtsf")
        exact = {ours.answer[0], storm.answer, plain.answer} - {None}
        assert len(exact) <= 1 and all(abs(value / number - 1) < 1e-12 for value in exact), exact
        ratio = f"{'over ' * (storm.answer is None)}{storm.seconds / ours.seconds:.0f}"
        name = f"{family.__name__}({size})"
        row(name, len(family(size)), ours.answer[1], ours, storm, ratio, plain, second.answer[1], second)


def numbers():
    header("case", "states", "rpgt", "memory", "Storm", "Storm's relative difference in MTSF, availability")
    cases = {
        "chain, rates 1 and 1.01": (chain, (5000, "1", "1.01")),
        "pools(70)": (pools, (70,)),
        "stiff, 3 near arrows a state": (scattered, (5000, 3, 0, 20)),
        "stiff, 3 arrows a state to anywhere": (scattered, (5000, 3)),
        "stiff, 5 arrows a state to anywhere": (scattered, (5000, 5)),
        "pools(300)": (pools, (300,)),
    }
    for name, (family, arguments) in cases.items():
        ours = timed(solvers.rpgt_numbers, family, arguments, patience=300)
        storm = timed(solvers.storm_numbers, family, arguments)
        gaps = [f"{abs(b / a - 1):.0e}" for a, b in zip(ours.answer, storm.answer or (), strict=False)]
        row(name, f"{len(family(*arguments)):,}", ours, f"{ours.megabytes:.0f} MB", storm, ", ".join(gaps))


def bounded():
    header("`rpgt analyse` on", "states", "arrows", "time", "memory")
    cases = {
        "units(5)": units(5),
        "units(8)": units(8),
        "pools(6)": pools(6),
        "pools(9)": pools(9),
        "chain with two symbols": chain(100, "a", "b"),
        "3 arrows a state, 300 symbols": scattered(100, 3, 300),
        "10 arrows a state, 4 symbols": scattered(100, 10, 4),
        "nearly complete, numbers": scattered(100, 400),
        "nearly complete, 1,000 symbols": scattered(100, 400, 1000),
        "standby, general repair": standby(99, "general"),
        "standby, fixed repair time": standby(99, "deterministic(1)", **{"lambda": 0.5}),
        "standby, Erlang repair": standby(99, "erlang(3, mu)", mu=3, **{"lambda": 0.5}),
        "standby, Weibull repair": standby(99, "weibull(1.5, 1)", **{"lambda": 0.5}),
        "parallel units, fixed repair time": repairman(99, 99, "deterministic(1)"),
        "parallel units, Weibull repair": repairman(99, 99, "weibull(1.5, 1)"),
        "50 parallel units and 49 spares, fixed repair time": repairman(99, 50, "deterministic(1)"),
        "chain under a Weibull inspection": inspected(99, "weibull(1.5, 1)"),
        "chain under an Erlang inspection": inspected(99, "erlang(3, 3)"),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, diagram in cases.items():
            rpgt.save(diagram, path := f"{folder}/diagram.toml")
            run = timed_command(COMMAND, "analyse", path)
            row(name, len(diagram), f"{diagram.number_of_edges():,}", run, f"{run.megabytes:.0f} MB")


def refereeing():
    counts = (50, 100, 500)
    header("diagram", "states", *(f"{count} claims" for count in counts), "memory")
    for name in ("reduced-capacity", "three-units", "inspection-maintenance"):
        runs = [timed(claims.judge_mixed, name, count, patience=300) for count in counts]
        assert all(run.answer for run in runs), "a verdict is wrong"
        row(f"`{name}`", len(rpgt.example(name)), *runs, f"{runs[-1].megabytes:.0f} MB")


def everyday():
    header("task", "time")
    sweep = timed(solvers.million_points)
    assert sweep.answer < 1e-12
    row("`rpgt.sweep` of `reduced-capacity` over 1,000 by 1,000 points", sweep)
    row("`rpgt analyse reduced-capacity`", timed_command(COMMAND, "analyse", "reduced-capacity", repeats=11))
    imports = "import sympy, networkx"
    row(f'`python -c "{imports}"`', timed_command(sys.executable, "-c", imports, repeats=11))
    row("`rpgt --help`", timed_command(COMMAND, "--help", repeats=11))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (formulas, numbers, bounded, refereeing, everyday)}
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
