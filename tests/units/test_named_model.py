"""Generated diagrams against a model in which every unit is named."""

from random import Random

import pytest
from named_units import TooLarge
from unit_descriptions import (
    CLOCKS,
    ORDERS,
    PARAMETERS,
    named_measures,
    random_description,
    unfolded_measures,
)

import rpgt
from rpgt.units.build import diagram_of

MOST_PHASES = 200  # of the named model, to keep the tests quick


def examples(number, clocks, **policy):
    """Yields that many descriptions, each with the named model's measures."""
    random = Random(f"{clocks} {policy}")
    while number:
        description = random_description(random, clocks, **policy)
        try:
            expected = named_measures(description, MOST_PHASES)
        except TooLarge:
            continue
        yield description, expected
        number -= 1


def test_the_named_model_gives_the_textbook_cold_standby():
    group = {"count": 2, "needed": 1, "active": 1, "failure": "a", "repair": "g(t)"}
    found = named_measures({"parameters": PARAMETERS, "clocks": CLOCKS, "units": {"A": group}})
    rate = PARAMETERS["a"]
    in_time = (3 / (3 + rate)) ** 2  # g*(a)
    cycle = 2 / 3 + in_time / rate
    assert found["mtsf"] == pytest.approx((2 - in_time) / (rate * (1 - in_time)))
    assert found["availability"] == pytest.approx(1 / (rate * cycle))
    assert found["busy"] == pytest.approx(2 / 3 / cycle)
    assert found["visits"] == pytest.approx(in_time / cycle)
    assert found["repairs_A"] == pytest.approx(1 / cycle)


@pytest.mark.parametrize("while_down", ["suspended", "running"])
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("repairers", [0, 1, 2, "each"])
@pytest.mark.parametrize("clocks", [0, 0.6])
def test_every_policy_agrees_with_the_named_model(clocks, repairers, order, while_down):
    for description, expected in examples(3, clocks, repairers=repairers, order=order, while_down=while_down):
        found = unfolded_measures(diagram_of(description))
        for name in {*expected, *found}:
            assert found[name] == pytest.approx(expected[name], rel=1e-7, abs=1e-10), (name, description)


@pytest.mark.parametrize("order", ORDERS)
def test_the_analysis_agrees_with_the_named_model(order):
    units = {
        "A": {"count": 2, "needed": 1, "active": 1, "failure": "a", "standby": "a/10", "repair": "g(t)"},
        "B": {"failure": "b", "repair": "g(t)"},
    }
    system = {"works": "A or B", "order": order, "arrival": "w(t)"}
    description = {"parameters": PARAMETERS, "clocks": CLOCKS, "system": system, "units": units}
    result = rpgt.analyse(diagram_of(description), numeric=True)
    for name, expected in named_measures(description).items():
        assert result.value(name) == pytest.approx(expected), name
