"""Brings the ways in which papers write a function of time to one form."""

from __future__ import annotations

from collections.abc import Set

import sympy as sp
from sympy import Expr

from rpgt.algebra.syntax.notation_terms import (
    applied,
    convolution,
    derivative,
    double_starred,
    limit,
    product_in_order,
    starred,
    stieltjes,
    sum_in_order,
)
from rpgt.algebra.syntax.terms import TIME, Quantity
from rpgt.errors import RpgtError
from rpgt.verification.manuscript.time_meanings import CUMULATIVE, is_classical


def renamed(head: Quantity, kind: str) -> Quantity:
    """The same route under another letter, with its tilde if it has one."""
    return Quantity(kind + head.kind[1:], head.states, head.via)


def _is_distribution(term: Expr) -> bool:
    return isinstance(term, applied) and is_classical(term.args[0]) and term.args[0].kind in ("Q", "Q~")


def plain(expr: Expr) -> Expr:
    """With ordinary sums, q for dQ/dt, p for Q(∞), and a convolution for each integral from 0 to t."""
    if not expr.args:
        return expr
    if isinstance(expr, sp.Integral):
        return _integral(plain(expr.function), expr)
    args = [plain(arg) for arg in expr.args]
    if isinstance(expr, sum_in_order):
        return sp.Add(*args)
    if isinstance(expr, product_in_order):
        return sp.Mul(*args)
    if isinstance(expr, derivative):
        return _derivative(*args)
    if _is_distribution(expr):
        if type(expr) is double_starred:
            return starred(renamed(args[0], "q"), *args[1:])
        if type(expr) is applied and args[1] is sp.oo:
            return renamed(args[0], "p")
    return expr if tuple(args) == expr.args else expr.func(*args)


def _derivative(function: Expr, variable: Expr) -> Expr:
    """That of a transform is the limit of its difference quotient."""
    if type(function) is applied and _is_distribution(function) and function.args[1:] == (variable,):
        return applied(renamed(function.args[0], "q"), variable)
    if variable == TIME or function == 1:
        raise RpgtError("of the derivatives in time, only that of Q(i,j)(t) is judged.")
    step = sp.Dummy("h")
    return limit((function.xreplace({variable: variable + step}) - function) / step, step, 0)


def _integral(body: Expr, integral: sp.Integral) -> Expr:
    as_it_is = sp.Integral(body, *integral.limits)
    if len(integral.limits) > 1 or len(integral.limits[0]) < 3:
        return as_it_is
    u, low, high = integral.limits[0]
    if (low, high) == (0, sp.oo) and TIME not in as_it_is.free_symbols:
        return sp.Integral(body.xreplace({u: TIME}), (TIME, 0, sp.oo))
    if (low, high) != (0, TIME):
        return as_it_is
    if u == TIME:
        return convolution(body, 1)
    outside, early, late = [], [], []
    for factor in sp.Mul.make_args(body):
        for part in _exponentials_apart(factor, u):
            shifted = part.xreplace({TIME: TIME + u})
            if not part.has(u):
                outside.append(part)
            elif not part.has(TIME):
                early.append(part.xreplace({u: TIME}))
            elif not shifted.has(u):
                late.append(shifted)
            else:
                return as_it_is
    return sp.Mul(*outside) * convolution(sp.Mul(*early), sp.Mul(*late))


def _exponentials_apart(factor: Expr, u: Expr) -> list[Expr]:
    """exp(a·t + b·u) as exp(a·(t - u)) and exp((a + b)·u)."""
    if not (isinstance(factor, sp.exp) and factor.has(u) and factor.has(TIME)):
        return [factor]
    a, b = factor.args[0].diff(TIME), factor.args[0].diff(u)
    if any(slope.has(TIME, u) for slope in (a, b)):
        return [factor]
    return [factor.xreplace({TIME: 0, u: 0}), sp.exp(a * (TIME - u)), sp.exp((a + b) * u)]


def with_failures_absorbing(expr: Expr, failed: Set[str]) -> Expr:
    """With 1 for φ(t) and φ**(s) of a failed state, where the time to failure is 0."""
    functions = [term for term in expr.atoms(applied) if type(term) in (applied, double_starred)]
    over = [term for term in functions if term.args[0].kind == "phi" and term.args[0].states[0] in failed]
    return expr.xreplace(dict.fromkeys(over, sp.S.One))


def with_usual_signs(expr: Expr) -> Expr:
    """With the Stieltjes convolution and transform wherever a function is cumulative, and nowhere else."""
    if not expr.args or isinstance(expr, sp.Integral):
        return expr
    args = [with_usual_signs(arg) for arg in expr.args]
    if isinstance(expr, convolution):
        heads = [term.args[0] for term in args[0].atoms(applied) if is_classical(term.args[0])]
        return stieltjes(*args) if any(head.kind in CUMULATIVE for head in heads) else convolution(*args)
    if isinstance(expr, starred | double_starred) and is_classical(args[0]):
        return plain(double_starred(*args) if args[0].kind in CUMULATIVE else starred(*args))
    return expr if tuple(args) == expr.args else expr.func(*args)
