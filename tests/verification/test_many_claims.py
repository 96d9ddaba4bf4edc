"""The work for a claim does not grow with the claims before it, and the short cuts lose no diagnosis."""

import sympy as sp

import rpgt
from rpgt.diagram.parse import snapshot
from rpgt.verification import quantities, slips

DIAGRAM = rpgt.example("reduced-capacity")
AT = {"lambda": 0.3, "lambda1": 0.2, "lambda2": 0.5, "w": 2, "w1": 3, "w2": 4}


def count_calls(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **more: calls.append(1) or original(*args, **more))
    return calls


def test_earlier_faults_are_tried_only_where_they_are_used(monkeypatch):
    tried = count_calls(monkeypatch, slips.Derivation, "with_wrong")
    claims = [{"measure": f"mu({k % 5})", "formula": f"{k + 2}/lambda"} for k in range(20)]
    assert {claim.verdict for claim in rpgt.verify(DIAGRAM, claims).claims} == {"disagrees"}
    assert not tried


def test_numbers_at_the_same_values_share_a_solution(monkeypatch):
    solved = count_calls(monkeypatch, quantities.Point, "__init__")
    stays = ["2.0000", "0.26316", "0.25000", "0.50000", "0.50000"]
    claims = [{"measure": f"mu({k})", "value": stay, "at": AT} for k, stay in enumerate(stays)]
    assert rpgt.verify(DIAGRAM, claims).agrees
    assert len(solved) == 1


def test_another_value_of_a_parameter_is_found_in_few_solutions(monkeypatch):
    solved = count_calls(monkeypatch, quantities.Point, "__init__")
    lam, partial, full, repair = 0.3, 0.2, 0.5, 7
    mtsf = (lam + full + repair + partial) / ((lam + partial) * (lam + full + repair) - partial * repair)
    [claim] = rpgt.verify(DIAGRAM, [{"measure": "mtsf", "value": f"{mtsf:.8f}", "at": AT}]).claims
    assert "w1 is 7 instead of 3" in claim.diagnosis
    assert len(solved) < 20


def test_a_consequence_names_its_cause():
    claims = [
        {"measure": "p(0,1)", "formula": "2*lambda1/(lambda + lambda1)"},
        {"measure": "V(0,1)", "formula": "2*lambda1/(lambda + lambda1)/(1 - lambda/(lambda + lambda2 + w1))"},
    ]
    assert [claim.follows_from for claim in rpgt.verify(DIAGRAM, claims).claims] == [(), ("claim 1",)]


def test_the_quick_value_at_another_parameter_is_the_true_one():
    values = {sp.Symbol(name): sp.Rational(str(x)) for name, x in AT.items()}
    point = quantities.Point(snapshot(DIAGRAM), values)
    for name in ("mtsf", "availability", "profit"):
        for symbol in point.model.values:
            measure, x = sp.Symbol(name), sp.Integer(7)
            assert point.estimate(measure, symbol, x).overlaps(point.moved(symbol, x)(measure))
