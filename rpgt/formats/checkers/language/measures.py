"""Turns the rewards of a program into long-run measures.

With P(i) the long-run probability of state i, a reward earns Σ P(i)·(r(i) + Σ q·a) per unit of time, where
r(i) is the state's reward, and the inner sum is over the moves from i, with rates q and rewards a.
"""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import Any

import sympy as sp

from rpgt.algebra.syntax.limits import MOST_CHARACTERS
from rpgt.algebra.syntax.printing import Ascii
from rpgt.diagram.graph import Diagram
from rpgt.diagram.provenance import provenance_of
from rpgt.formats.checkers.language.chain import Chain, Move
from rpgt.formats.checkers.language.constants import free_name
from rpgt.formats.checkers.language.program import RewardItem


@lru_cache(maxsize=1024)
def formula_text(value: Any) -> str:
    return Ascii()(sp.sympify(value))


def add_rewards(diagram: Diagram, chain: Chain, is_our_export: bool) -> None:
    """In a file that `save` wrote, the rewards stand for the built-in measures, and become them again."""
    moves_of: dict[tuple[int, str], list[int]] = defaultdict(list)
    for number, move in enumerate(chain.moves):
        moves_of[move.source, move.action].append(number)
    taken = set(chain.constants.taken)
    for name, items in chain.program.rewards:
        in_states, on_moves = _earnings(chain, items, moves_of)
        if is_our_export and _restore(diagram, chain, name, in_states, on_moves):
            continue
        arrows = [] if in_states else _counted_arrows(chain.moves, on_moves)
        if is_our_export and name == "visits" and not in_states and (arrows or not on_moves):
            diagram.counts[name] = arrows
            continue
        measure = free_name(name, taken, "reward")
        if measure != name:
            provenance_of(diagram).note(f'The reward "{name}" is the measure {measure}.')
        if arrows:
            diagram.counts[measure] = arrows
            continue
        for number, amount in on_moves.items():
            move = chain.moves[number]
            in_states[move.source] = in_states.get(move.source, 0) + move.rate * amount
        formula = _weighted_sum(in_states)
        if len(formula) > MOST_CHARACTERS:
            provenance_of(diagram).note(f'The reward "{name}" is left out: it is earned in too many states.')
        else:
            diagram.measures[measure] = formula


def _earnings(
    chain: Chain, items: list[RewardItem], moves_of: dict[tuple[int, str], list[int]]
) -> tuple[dict[int, Any], dict[int, Any]]:
    """What is earned in each state, and on each move, by their numbers. Items add up."""
    in_states: dict[int, Any] = {}
    on_moves: dict[int, Any] = {}
    for action, guard, amount in items:
        amount_in = chain.compiled(amount)
        earned = in_states if action is None else on_moves
        for state in chain.where(guard):
            for number in [state] if action is None else moves_of.get((state, action), []):
                if (value := amount_in(chain.states[state])) != 0:
                    earned[number] = earned.get(number, 0) + value
    return in_states, on_moves


def _counted_arrows(moves: list[Move], on_moves: dict[int, Any]) -> list[str]:
    """The arrows of a reward that is a count: every move along them earns 1. Otherwise none."""
    arrows = {moves[number][:2] for number in on_moves}
    along = (number for number, move in enumerate(moves) if move[:2] in arrows)
    if all(on_moves.get(number) == 1 for number in along):
        return [f"{source} -> {target}" for source, target in sorted(arrows)]
    return []


def _weighted_sum(in_states: dict[int, Any]) -> str:
    by_weight: dict[str, list[str]] = defaultdict(list)
    for state, weight in sorted(in_states.items()):
        by_weight[formula_text(weight)].append(f"P({state})")
    return " + ".join(f"({weight})*({'+'.join(terms)})" for weight, terms in by_weight.items()) or "0"


def _restore(
    diagram: Diagram, chain: Chain, name: str, in_states: dict[int, Any], on_moves: dict[int, Any]
) -> bool:
    """Mark the states as the reward of a built-in measure says. False for any other reward."""
    if on_moves:
        return False
    if name == "availability" and "failed" in chain.program.labels:
        failed = set(chain.where(chain.program.labels["failed"]))
        for state in range(len(chain.states)):
            capacity = in_states.get(state, 0)
            if capacity == 0 and state not in failed:
                diagram.nodes[str(state)]["status"] = "stopped"
            elif capacity not in (0, 1):
                diagram.nodes[str(state)].update(status="reduced", capacity=formula_text(capacity))
        return True
    if any(amount != 1 for amount in in_states.values()):
        return False
    if name == "busy" or (name.startswith("busy_") and in_states):
        for state in in_states:
            data = diagram.nodes[str(state)]
            jobs = data["busy"] if isinstance(data.get("busy"), list) else []
            if name != "busy":
                jobs.append(name.removeprefix("busy_"))
            data["busy"] = jobs or True
        return True
    return name == "time" and len(in_states) == len(chain.states)
