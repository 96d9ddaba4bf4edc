"""rpgt and its peers, each as `timing.timed` wants it. Loading and reading the model are not timed."""

import tempfile
from fractions import Fraction
from pathlib import Path

import flint
import numpy as np
import sympy as sp
from families import units
from timing import stopwatch

import rpgt


def _exact_values(diagram):
    return {name: Fraction(value) for name, value in diagram.parameters.items()}


def _warm_up():
    result = rpgt.analyse(units(2))
    return result.availability, result.evaluate()


def rpgt_formula(family, size, measure):
    """The answer is the formula's exact value at the family's rates, and its size."""
    diagram = family(size)
    _warm_up()
    yield
    seconds, formula = stopwatch(lambda: getattr(rpgt.analyse(diagram), measure))
    yield seconds
    if isinstance(formula, rpgt.Steps):
        yield None, f"{len(formula):,} steps"
    values = {sp.Symbol(name): sp.Rational(value) for name, value in _exact_values(diagram).items()}
    terms = sum(len(part.args) for part in formula.atoms(sp.Add))
    yield Fraction(str(formula.xreplace(values))), f"{terms:,} terms"


def elimination(family, size):
    """MTSF by plain state elimination on fractions of polynomials, with a gcd after every step."""
    diagram = family(size)
    ring = flint.fmpz_mpoly_ctx.get(tuple(diagram.parameters))
    symbols, one = dict(zip(diagram.parameters, ring.gens(), strict=True)), ring.constant(1)

    def cancelled(top, bottom):
        common = top.gcd(bottom)
        return top / common, bottom / common

    def times(a, b):
        first, second = cancelled(a[0], b[1]), cancelled(b[0], a[1])
        return first[0] * second[0], first[1] * second[1]

    def add(a, b):
        left, right = cancelled(a[1], b[1])
        top, common = cancelled(a[0] * right + b[0] * left, a[1] / left)
        return top, common * left * right

    def solve():
        up = [state for state, status in diagram.nodes(data="status") if status == "up"]
        rows = {state: {"time": (one, one)} for state in up}
        for source, target, label in diagram.out_edges(up, data="rate"):
            factor, _, name = label.rpartition("*")
            key, rate = target if target in rows else "failed", (int(factor or 1) * symbols[name], one)
            rows[source][key] = add(rows[source].get(key, (0 * one, one)), rate)
        for state in reversed(up):
            row, total = rows.pop(state), (0 * one, one)
            for key in row.keys() - {"time", state}:
                total = add(total, row[key])
            for other in (other for other in rows.values() if state in other):
                into = other.pop(state)
                share = times(into, total[::-1])
                for key in row.keys() - {state}:
                    passed = times(share, row[key])
                    other[key] = add(other.get(key, (0 * one, one)), passed)
        return times(row["time"], total[::-1])

    yield
    seconds, parts = stopwatch(solve)
    yield seconds
    point = [flint.fmpq(*value.as_integer_ratio()) for value in _exact_values(diagram).values()]
    rational = flint.fmpq_mpoly_ctx.get(ring.names())
    top, bottom = (rational.from_dict(part.to_dict())(*point) for part in parts)
    yield Fraction(str(top / bottom))


def _storm_input(diagram, query):
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        rpgt.save(diagram, path := Path(folder) / "model.prism")
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    return program, stormpy.parse_properties(query, program)


def storm_formula(family, size):
    import stormpy

    diagram = family(size)
    values = _exact_values(diagram)
    diagram.parameters.clear()
    program, queries = _storm_input(diagram, 'T=? [F "failed"]')

    def solve():
        model = stormpy.build_model[stormpy.RationalFunction](program, queries)
        return stormpy.model_checking(model, queries[0]).get_value(model.initial_states[0])

    yield
    seconds, formula = stopwatch(solve)
    yield seconds
    point = {x: stormpy.RationalFunctionCoefficient(str(values[x.name])) for x in formula.gather_variables()}
    yield Fraction(str(formula.evaluate(point)))


def rpgt_numbers(family, arguments):
    """All the measures, each cross-checked."""
    diagram = family(*arguments)
    _warm_up()
    yield
    seconds, values = stopwatch(lambda: rpgt.analyse(diagram, numeric=True).evaluate())
    yield seconds
    yield values.mtsf, values.availability


def storm_model(diagram):
    """The diagram as Storm's sparse chain, by way of a DRN file."""
    import stormpy

    index = {state: k for k, state in enumerate(diagram)}
    values = {sp.Symbol(name): value for name, value in _exact_values(diagram).items()}
    labels = {label for _, _, label in diagram.edges(data="rate")}
    rates = {label: float(sp.sympify(label).subs(values) if values else label) for label in labels}
    lines = ["@type: CTMC", "@parameters", "", "@reward_models", "", "@nr_states", str(len(index)), "@model"]
    for state, k in index.items():
        moves = sorted((index[j], rates[label]) for _, j, label in diagram.out_edges(state, data="rate"))
        lines.append(
            f"state {k} !{sum(r for _, r in moves)}{' init' * (k == 0)} {diagram.nodes[state]['status']}"
        )
        lines += ["\taction 0", *(f"\t\t{j} : {rate}" for j, rate in moves)]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "model.drn").write_text("\n".join(lines) + "\n")
        return stormpy.build_model_from_drn(str(path))


def storm_numbers(family, arguments):
    """MTSF and availability with Storm's default settings, from a model that is read beforehand."""
    import stormpy

    model = storm_model(family(*arguments))
    queries = stormpy.parse_properties('T=? [F "failed"]; LRA=? ["up"]')
    yield
    seconds, results = stopwatch(lambda: [stormpy.model_checking(model, query) for query in queries])
    yield seconds
    yield tuple(float(result.get_value(0)) for result in results)


def million_points():
    diagram = rpgt.example("reduced-capacity")
    first, second = list(diagram.parameters)[:2]
    axes = {first: np.linspace(0.001, 0.1, 1000), second: np.linspace(0.001, 0.1, 1000)}
    _warm_up()
    yield
    seconds, result = stopwatch(lambda: rpgt.sweep(diagram, "availability", axes))
    yield seconds
    corner = rpgt.analyse(diagram, {name: axis[-1] for name, axis in axes.items()}).value("availability")
    yield abs(result.series[0].values[-1, -1] / corner - 1)
