"""Claims for timing `verify`: right and wrong formulas and numbers in equal shares."""

import random
import time

import sympy as sp

import rpgt
from rpgt.algebra.syntax.printing import to_ascii


def _truths(diagram):
    """The formula of each p, mu, V and measure."""
    analysis = rpgt.analyse(diagram)
    working = analysis.working
    lines = (*working.transitions, *working.sojourns, *working.factors)
    found = {line.symbol.name: line.particular for line in lines if line.symbol.kind in ("p", "mu", "V")}
    found |= {name: analysis.formula(name) for name in ("mtsf", "availability", "busy", "visits")}
    return {name: formula for name, formula in found.items() if getattr(formula, "free_symbols", None)}


def _spoiled(formula, draw):
    """With a wrong coefficient on one symbol in the numerator or the denominator."""
    top, bottom = sp.fraction(formula)
    extra = draw.randint(1, 99) * draw.choice(sorted(formula.free_symbols, key=str))
    return (top + extra) / bottom if draw.random() < 0.5 else top / (bottom + extra)


def mixed(diagram, count):
    """The claims, and the verdict that each deserves. Each number is at values of its own."""
    draw, truths = random.Random(0), _truths(diagram)
    symbols = sorted({symbol for formula in truths.values() for symbol in formula.free_symbols}, key=str)
    claims, verdicts = [], []
    for k in range(count):
        measure = draw.choice(sorted(truths))
        is_right, is_formula = k % 2 == 0, k % 4 < 2
        if is_formula:
            formula = truths[measure] if is_right else _spoiled(truths[measure], draw)
            claims.append({"measure": measure, "formula": to_ascii(formula)})
        else:
            at = {symbol: sp.Rational(draw.randint(10, 99), 100) for symbol in symbols}
            value = float(truths[measure].xreplace(at)) * (1 if is_right else draw.uniform(1.05, 1.5))
            at = {str(symbol): float(x) for symbol, x in at.items()}
            claims.append({"measure": measure, "value": f"{value:#.6g}", "at": at})
        verdicts.append("agrees" if is_right else "disagrees")
    return claims, verdicts


def judge_mixed(example, count):
    """For `timed`: the seconds of CPU, and then whether every verdict is the deserved one."""
    diagram = rpgt.example(example)
    claims, verdicts = mixed(diagram, count)
    yield
    start = time.process_time()
    result = rpgt.verify(diagram, claims)
    yield time.process_time() - start
    yield [claim.verdict for claim in result.claims] == verdicts
