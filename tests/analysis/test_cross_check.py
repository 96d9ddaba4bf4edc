"""A fault on either side is caught."""

import pytest

import rpgt
from rpgt.algebra.numbers import program
from rpgt.markov import balance
from rpgt.regenerative import factors
from rpgt.regenerative.kernel import periods as kernel


def drop_circuit_factors(monkeypatch):
    weight = factors.PathSums.weight
    monkeypatch.setattr(factors.PathSums, "weight", lambda self, walk: weight(self, walk._replace(loops=())))


def spoil_the_kernel(monkeypatch):
    period = kernel.Kernel._period

    def longer(self, start):
        true = period(self, start)
        return true._replace(
            time={s: time * self.arithmetic(2 if start else 1) for s, time in true.time.items()}
        )

    monkeypatch.setattr(kernel.Kernel, "_period", longer)


def spoil_the_printed_formula(monkeypatch):
    tidy = program.tidy
    monkeypatch.setattr(program, "tidy", lambda *args: 2 * tidy(*args))


def spoil_the_markov_side(monkeypatch):
    time = balance.Balance._time
    monkeypatch.setattr(
        balance.Balance, "_time", lambda self, x: time(self, x) + self.arithmetic.fraction(1, 1000)
    )


@pytest.mark.parametrize("name", ["reduced-capacity", "three-units"])
@pytest.mark.parametrize(
    "spoil", [drop_circuit_factors, spoil_the_kernel, spoil_the_printed_formula, spoil_the_markov_side]
)
def test_corrupting_one_side_fails_the_check(spoil, name, monkeypatch, cli):
    spoil(monkeypatch)
    with pytest.warns(rpgt.CrossCheckWarning):
        assert rpgt.cross_check(rpgt.example(name)).agrees is False
    outcome = cli("analyse", name)
    assert outcome.status == 1
    assert "FAILED" in outcome.out


def test_reading_one_formula_is_checked_too(monkeypatch):
    spoil_the_kernel(monkeypatch)
    with pytest.warns(rpgt.CrossCheckWarning, match="mtsf"):
        assert rpgt.analyse(rpgt.example("cold-standby")).mtsf is not None


def test_a_wrong_transform_is_caught(monkeypatch):
    spoil_the_printed_formula(monkeypatch)
    with pytest.warns(rpgt.CrossCheckWarning, match="transform of point_availability"):
        assert rpgt.analyse(rpgt.example("cold-standby")).point_availability.transform is not None
