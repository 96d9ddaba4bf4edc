"""Writes a diagram in the PRISM language, which PRISM and Storm both read."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.printing import Ascii
from rpgt.controls import entry
from rpgt.diagram.apply_values import settle
from rpgt.diagram.graph import Diagram
from rpgt.diagram.model import Model, Move
from rpgt.diagram.parse import snapshot
from rpgt.diagram.rewards import rewards
from rpgt.errors import with_noun

LONG_RUN_QUERY = '// A long-run measure: R{"availability"}=? [ S ]'
"""The reader knows an exported file by this line."""
_RESERVED = re.compile(
    r"[ACEFGIPRSUWX]|[PR](max|min).*|bool|ceil|clock|const|ctmc|double|dtmc|end.*|false|filter|floor|formula|func|"
    r"global|init|int|invariant|label|log|ma|max|mdp|min|mod|module|nondeterministic|observables?|of|pomdp|popta|pow|"
    r"prob|probabilistic|pta|rate|rewards|round|smg|stochastic|system|true|state|diagram|phase_.*|move_.*|"
    r"(min|max){2}|ctmdp|csg|tsg|lts|idtmc|imdp|ipomdp|player|multi|quantile|(atLeast|atMost|exactly)OneOf"
)


class _Prism(Ascii):
    def symbol(self, name: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", lambda c: f"u{ord(c[0]):x}", name)
        return f"{name}_" if _RESERVED.fullmatch(name) else name

    def decimal(self, text: str) -> str:
        return text if len(text) < 5 else f"{text}.0"  # products of longer integers overflow 32 bits

    def power(self, base: str, expr: Expr) -> str:
        return f"pow({base}, {self(expr.exp)})"

    def function(self, name: str, args: list[Expr]) -> str:
        x = self(args[0])
        return {"exp": f"pow({math.e}, {x})", "log": f"log({x}, {math.e})", "sqrt": f"pow({x}, 0.5)"}[name]


_printed = _Prism()


def _among(states: Iterable[int]) -> str:
    return " | ".join(f"state={state}" for state in states) or "false"


def export(diagram: Diagram) -> tuple[str, list[str]]:
    """The text, and the parts of the diagram that it leaves out."""
    model = settle(snapshot(diagram))
    lost = []
    if model.measures:
        lost.append(f"the {with_noun('measure', model.measures)}")
    if any(state.label or state.at for state in model.states):
        lost.append("the labels and places of states")
    if diagram.claims:
        lost.append("the claims")
    if model.cases:
        lost.append(f"the {with_noun('case', model.cases)}")
    if model.assumptions:
        lost.append("the assumptions")
    if model.meanings:
        lost.append("the meanings")
    if folded := [state.name for state in model.states if state.folded]:
        lost.append(f"regenerative = false on {with_noun('state', folded)}")
    return _text(model), lost


def _text(model: Model) -> str:
    """An Erlang clock becomes a variable that counts phases."""
    phases: dict[str, tuple[str, int, Expr]] = {}
    for clock in sorted({clock for clocks in model.clocks_in for clock in clocks}):
        erlangs = model.laws[clock].erlangs()
        if not erlangs or len(erlangs) > 1:
            raise model.refusal(
                f"the clock {clock} is {model.laws[clock].name}, and the PRISM file can hold only "
                f"exponential and erlang laws. Try one with {entry('clocks', clock, 'LAW')}."
            )
        phases[clock] = (f"phase_{len(phases)}", *erlangs[0][1:])
    counted = {name: reward for name, reward in rewards(model).items() if name != "unavailability"}
    named = {arrow for reward in counted.values() for arrow in reward.arrows}

    def command(move: Move) -> str:
        i, j, clock, rate = move
        guard = f"state={i}"
        if clock:
            guard, rate = f"{guard} & {phases[clock][0]}={phases[clock][1] - 1}", rate * phases[clock][2]
        resets = "".join(
            f" & ({phases[c][0]}'=0)" for c in model.clocks_in[i] if c not in model.running_on(move)
        )
        action = f"move_{i}_{j}" if (i, j) in named else ""
        return f"  [{action}] {guard} -> {_printed(rate)} : (state'={j}){resets};"

    rows = [f"// {json.dumps(model.title or 'A diagram from rpgt')}", '// MTSF: R{"time"}=? [ F "failed" ]']
    rows += [LONG_RUN_QUERY, "ctmc", ""]
    for symbol in sorted(model.symbols, key=str):
        value = f" = {_printed(model.values[symbol])}" if symbol in model.values else ""
        rows.append(f"const double {_printed(symbol)}{value};")
    rows += [
        "",
        *(f"// state={k}: {json.dumps(name)}" for k, name in enumerate(model.names) if name != str(k)),
    ]
    rows += ["module diagram", f"  state : [0..{max(1, len(model.states) - 1)}] init {model.initial};"]
    for clock, (variable, count, _) in phases.items():
        rows.append(f"  {variable} : [0..{max(1, count - 1)}] init 0; // {json.dumps(clock)}")
    for clock, (variable, count, rate) in phases.items():
        users = _among(k for k, clocks in enumerate(model.clocks_in) if clock in clocks)
        if count > 1:
            guard = f"({users}) & {variable}<{count - 1}"
            rows.append(f"  [] {guard} -> {_printed(rate)} : ({variable}'={variable}+1);")
    rows += [
        *map(command, model.moves),
        "endmodule",
        "",
        f'label "failed" = {_among(sorted(model.failed))};',
        "",
    ]
    rows.append('rewards "time" true : 1; endrewards')
    for name, reward in counted.items():
        items = [f"state={state} : {_printed(rate)};" for state, rate in reward.time.items()]
        items += [
            f"[move_{i}_{j}] true : 1;" for i, j in sorted(reward.arrows & {move[:2] for move in model.moves})
        ]
        rows += [
            f'rewards "{_printed(sp.Symbol(name))}"',
            *(f"  {item}" for item in items or ["true : 0;"]),
            "endrewards",
        ]
    return "\n".join(rows) + "\n"
