"""The bundled models in the journals' styles, against solutions that share nothing with this program."""

import pytest

import rpgt


@pytest.mark.parametrize(
    ("name", "values", "true"),
    [
        ("maintenance-inspection", {}, (396.064300677, 0.99847440338, 0.0420690548624)),
        ("all-weibull", {}, (3.33329394194, 0.925795292407, 0.472115024084)),
        ("all-weibull", {"eta": 0.5}, (1.86129356982, 0.902113058208, 0.192533621964)),
    ],
)
def test_measures(name, values, true):
    found = rpgt.analyse(rpgt.example(name), values, numeric=True).evaluate()
    assert (found.mtsf, found.availability, found.busy) == pytest.approx(true, rel=1e-10)


def test_a_definition_from_python_may_bring_a_new_symbol():
    result = rpgt.analyse(rpgt.example("one-failure-type"), {"lambda1": "2*w"})
    assert result.evaluate({"w": 0.125}, ["mtsf"]).mtsf == 4
