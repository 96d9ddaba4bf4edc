"""Describes the public surface of rpgt: its names, arguments, flags and JSON keys.

Run it to freeze a release: python tests/released/surface.py > tests/released/VERSION/surface.json
"""

import contextlib
import inspect
import io
import json

import networkx as nx
import typer

import rpgt
from rpgt.cli.app import app, run

JSON_COMMANDS = [
    "analyse cold-standby",
    "analyse cold-standby --steps",
    "analyse rejuvenation --transients",
    "circuits cold-standby",
    "verify substitute-system",
    "sweep cold-standby mtsf --vary lambda=0.1,0.2",
    "sweep cold-standby three-units mtsf --vary lambda=0.1,0.2",
    "sweep cold-standby mtsf --sensitivity",
    "sweep cold-standby mtsf --break-even --target 30 --vary lambda=0.01:1",
    "sweep cold-standby mtsf --maximise --vary lambda=0.01:1",
    "simulate cold-standby --seed 1 --events 3000 --at 5",
]


def arguments(function):
    """Each argument as [name, kind, default]."""
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def functions():
    public = {name: getattr(rpgt, name) for name in rpgt.__all__}
    found = {name: arguments(value) for name, value in public.items() if inspect.isfunction(value)}
    for name, value in public.items():
        if inspect.isclass(value) and not issubclass(value, Exception):
            for member in set(dir(value)) - set(dir(nx.DiGraph)) - set(dir(tuple)) | {"__call__"}:
                method = getattr(value, member)
                is_written = inspect.isfunction(method) or inspect.ismethod(method)
                if is_written and (member == "__call__" or not member.startswith("_")):
                    found[f"{name}.{member}"] = arguments(method)
    return found


def results():
    """One object of each kind that a program can get hold of."""
    diagram = rpgt.example("cold-standby")
    analysis = rpgt.analyse(diagram)
    sweep = rpgt.sweep(diagram, "mtsf", {"lambda": [0.1, 0.2]})
    sensitivity = rpgt.sensitivity(diagram, "mtsf")
    simulation = rpgt.simulate(diagram, seed=1, events=3000)
    verification = rpgt.verify(diagram, [{"measure": "mtsf", "value": "66.81"}])
    return {
        "Diagram": diagram,
        "Analysis": analysis,
        "Analysis.working": analysis.working,
        "Analysis.working.transitions[0]": analysis.working.transitions[0],
        "CrossCheck": analysis.cross_check,
        "Curve": analysis.reliability,
        "Steps": rpgt.analyse(rpgt.example("reduced-capacity"), max_terms=2).availability,
        "Circuits": rpgt.circuits(diagram),
        "Sweep": sweep,
        "Sweep.series[0]": sweep.series[0],
        "Sensitivity": sensitivity,
        "Sensitivity.measures[name][0]": sensitivity.measures["mtsf"][0],
        "best": rpgt.best(diagram, "mtsf", "lambda", 0.1, 1),
        "Simulation": simulation,
        "Simulation.measures[name]": simulation.measures["mtsf"],
        "Verification": verification,
        "Verification.claims[0]": verification.claims[0],
        "Table": rpgt.table(sweep),
    }


def members():
    inherited = {*dir(nx.DiGraph()), *dir(tuple)}
    return {
        kind: sorted(name for name in set(dir(result)) - inherited if not name.startswith("_"))
        for kind, result in results().items()
    }


def flags():
    return {
        name: sorted(flag for option in command.params for flag in option.opts if flag.startswith("-"))
        for name, command in typer.main.get_command(app).commands.items()
    }


def key_paths(data, prefix=""):
    if isinstance(data, list):
        return {path for entry in data for path in key_paths(entry, f"{prefix}[]")}
    if isinstance(data, dict):
        below = (key_paths(value, f"{prefix}.{key}") for key, value in data.items())
        return {f"{prefix}.{key}" for key in data}.union(*below)
    return set()


def json_keys(command):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        run([*command.split(), "--format", "json"])
    return sorted(key_paths(json.loads(printed.getvalue())))


if __name__ == "__main__":
    surface = {
        "names": {"rpgt": sorted(rpgt.__all__)},
        "functions": functions(),
        "members": members(),
        "flags": flags(),
        "json": {command: json_keys(command) for command in JSON_COMMANDS},
    }
    sections = []
    for section, table in surface.items():
        lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(table[key])}" for key in sorted(table))
        sections.append(f' "{section}": {{\n{lines}\n }}')
    print("{\n" + ",\n".join(sections) + "\n}")
