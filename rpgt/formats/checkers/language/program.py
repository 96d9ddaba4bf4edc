"""The parts of a PRISM program, from the normal form in which Storm prints it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from rpgt.diagram.reachability import reach
from rpgt.errors import RpgtError, shorten
from rpgt.formats.checkers.language.expressions import (
    Items,
    Node,
    deciding_names,
    expression,
    items_in,
    names_in,
)
from rpgt.formats.checkers.language.storm import normal_form


class Constant(NamedTuple):
    kind: str
    """bool, int or double."""
    definition: Node | None


class Variable(NamedTuple):
    is_boolean: bool
    bounds: tuple[Node, ...]
    """Empty for a truth value or an unbounded integer."""
    start: Node | None


class Command(NamedTuple):
    """One update of a command, with that command's action and guard."""

    module: str
    action: str
    guard: Node
    rate: Node
    assignments: dict[str, Node]


class RewardItem(NamedTuple):
    action: str | None
    """None for a reward per unit of time; empty for the commands that have no action."""
    guard: Node
    amount: Node


@dataclass
class Program:
    constants: dict[str, Constant] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)
    commands: list[Command] = field(default_factory=list)
    labels: dict[str, Node] = field(default_factory=dict)
    rewards: list[tuple[str, list[RewardItem]]] = field(default_factory=list)
    initial: Node | None = None
    """The condition between init and endinit."""

    def amounts(self) -> list[Node]:
        """The rates and the rewards."""
        earned = [item.amount for _, items in self.rewards for item in items]
        return [*(command.rate for command in self.commands), *earned]

    def constants_behind(self, names: list[str]) -> set[str]:
        """The constants among `names`, and those that their definitions use."""

        def used_by(name: str) -> list[str]:
            definition = self.constants[name].definition
            return [used for used in names_in(definition) if used in self.constants] if definition else []

        return set(reach([name for name in names if name in self.constants], used_by))

    def rate_constants(self) -> set[str]:
        """The constants that are only in rates and rewards, and so can be parameters."""
        used = self.constants_behind([name for node in self.amounts() for name in names_in(node)])
        definitions = [node for name in used if (node := self.constants[name].definition)]
        deciding = [name for node in (*self.amounts(), *definitions) for name in deciding_names(node)]
        deciding += [name for node in self._structure() for name in names_in(node)]
        return used - self.constants_behind(deciding)

    def _structure(self) -> Iterator[Node]:
        for variable in self.variables.values():
            yield from variable.bounds
            if variable.start:
                yield variable.start
        for command in self.commands:
            yield command.guard
            yield from command.assignments.values()
        yield from self.labels.values()
        yield from (item.guard for _, items in self.rewards for item in items)
        if self.initial:
            yield self.initial


def program_in(text: str) -> Program:
    kind, _, body = normal_form(text).strip().partition("\n")
    if kind.strip() != "ctmc":
        word = re.search(r"(?m)^[ \t]*(\w*(dtmc|mdp|pta|smg)|ma|probabilistic|nondeterministic)\b", text)
        line = text.count("\n", 0, word.start()) + 1 if word else 1
        raise RpgtError(
            f"line {line}: the model's type is {shorten(kind)}, and only a continuous-time chain is read. "
            "If its numbers are rates, start the file with ctmc."
        )
    program, module = Program(), ""
    if block := re.search(r"(?ms)^\s*init\b(.*?)\bendinit", body):
        program.initial = expression(block[1])
        body = body.replace(block[0], "")
    in_rewards = False
    for row in filter(None, (row.strip().removesuffix(";") for row in body.split("\n"))):
        if row in ("endmodule", "endrewards") or row.startswith("formula "):
            in_rewards = False
        elif in_rewards:
            program.rewards[-1][1].append(_reward_item(row))
        elif found := re.fullmatch(r'rewards\s*(?:"(.*)")?', row):
            program.rewards.append((found[1] or "reward", []))
            in_rewards = True
        elif found := re.fullmatch(r"module (\w+)", row):
            module = found[1]
        elif found := re.fullmatch(r"[<\[](\w*)[>\]] (.*)", row):
            program.commands += _commands(module, found[1], items_in(found[2]))
        else:
            _declare(program, row)
    return program


def _declare(program: Program, row: str) -> None:
    if found := re.fullmatch(r"const (\w+) (\w+)(?: = (.*))?", row):
        program.constants[found[2]] = Constant(found[1], expression(found[3]) if found[3] else None)
    elif found := re.fullmatch(r'label "(.*)" = (.*)', row):
        program.labels[found[1]] = expression(found[2])
    elif found := re.fullmatch(r"(?:global )?(\w+): (bool|int|\[(.+)\.\.(.+)\])\s*(?:init (.*))?", row):
        bounds = (expression(found[3]), expression(found[4])) if found[3] else ()
        start = expression(found[5]) if found[5] else None
        program.variables[found[1]] = Variable(found[2] == "bool", bounds, start)
    else:
        raise RpgtError(f"'{shorten(row)}' is not read. Write the model with plain modules, without it.")


def _expressions(items: Items) -> list[Node]:
    return [item for item in items if isinstance(item, Node)]


def _reward_item(row: str) -> RewardItem:
    action = re.match(r"\[(\w*)\]", row)
    parts = _expressions(items_in(row[action.end() :] if action else row))
    if len(parts) != 2:
        raise RpgtError(f"the reward '{shorten(row)}' is not read. Write it as guard : amount.")
    return RewardItem(action[1] if action else None, *parts)


def _commands(module: str, action: str, items: Items) -> Iterator[Command]:
    """From "guard -> rate : (x' = value) & ... + rate : true"."""
    arrow = items.index("->")
    (guard,) = _expressions(items[:arrow])
    updates: list[Items] = [[]]
    for item in items[arrow + 1 :]:
        if item == "+":
            updates.append([])
        else:
            updates[-1].append(item)
    for update in updates:
        rate, *changes = _expressions(update)
        pairs = [change.operands for change in changes if change.operands]
        yield Command(module, action, guard, rate, {name.text[:-1]: value for name, value in pairs})
