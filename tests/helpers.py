"""Short ways to build diagrams and compare formulas."""

import sympy as sp

import rpgt
from rpgt.algebra.syntax.grammar import Scope, parse


def make(arrows, failed=(), busy=(), clocks=None, **parameters):
    """A diagram from text such as "0 1 lambda; 1 0 g(t)"."""
    diagram = rpgt.Diagram(parameters=parameters, clocks=clocks or {})
    for arrow in arrows.split(";"):
        diagram.add_transition(*arrow.split(maxsplit=2))
    for state in diagram:
        diagram.add_state(state, "failed" if state in failed else "up", busy=state in busy)
    return diagram


def formula(text):
    return parse(text, Scope(clocks="fgh"))


def same(expr, text):
    return sp.simplify(expr - formula(text)) == 0


def mtsf(diagram, **values):
    return rpgt.analyse(diagram, values).value("mtsf")


def standby(units, law, **parameters):
    """One unit at work, the others in cold standby, and one server whose repair runs on."""
    arrows = "; ".join(f"{k} {k + 1} lambda; {k + 1} {k} g(t)" for k in range(units))
    return make(
        arrows, failed=[str(units)], busy=[str(k + 1) for k in range(units)], clocks={"g": law}, **parameters
    )


AWKWARD = r'=a_b %c &d #e <b>f</b> "g" \h $i$ {j'


def awkward_diagram():
    """Its title, labels and state names hold what LaTeX, HTML, DOT, Typst and spreadsheets would act on."""
    names = ["=1+1", r'a_%&#<>"\${', "<i>$x$\\"]
    diagram = rpgt.Diagram(title=AWKWARD, source=AWKWARD, parameters={"a": 1, "b": 2})
    for name, status in zip(names, ["up", "reduced", "failed"], strict=True):
        diagram.add_state(name, status, label=AWKWARD, busy=status != "up" and "fix & <go>")
    for i, j, rate in [(0, 1, "a"), (1, 0, "b"), (1, 2, "a"), (2, 0, "b")]:
        diagram.add_transition(names[i], names[j], rate)
    return diagram
