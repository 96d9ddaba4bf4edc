"""`rpgt fit` and `rpgt.fit`, from a file of data to the text, the JSON and the fitted diagram."""

import json
import math

import pytest
from scipy import stats

import rpgt
from rpgt.cli.app import run

STATES = '[states]\nup = "up"\ndown = "failed"\n'


@pytest.fixture
def files(tmp_path):
    def write(data, failure="lambda", repair="mu", parameters="lambda = 0.5\nmu = 2", clocks=""):
        arrows = f'[transitions]\n"up -> down" = "{failure}"\n"down -> up" = "{repair}"\n'
        diagram, log = tmp_path / "plant.toml", tmp_path / "log.csv"
        diagram.write_text(f"[parameters]\n{parameters}\n[clocks]\n{clocks}\n{STATES}{arrows}", "utf-8")
        log.write_text(data, "utf-8")
        return str(diagram), str(log)

    return write


def fitted(paths, **settings):
    return rpgt.fit(rpgt.load(paths[0]), paths[1], seed=1, **settings)


COUNT = "name,events,exposure\nλ,14,7000\n"
HISTORY = "time,state\n0,up\n10,down\n12,up\n40,down\n42,up\n50,up\n"


def test_the_command_gives_json_and_writes_the_estimates(files, tmp_path, capsys):
    diagram, log = files(COUNT)
    output = tmp_path / "fitted.toml"
    assert run(["fit", diagram, "--data", log, "-o", str(output), "--format", "json"]) == 0
    record = json.loads(capsys.readouterr().out)
    limits = {"low": stats.chi2.ppf(0.025, 28) / 14000, "high": stats.chi2.ppf(0.975, 30) / 14000}
    assert record["estimates"] == {"lambda": pytest.approx({"value": 0.002, **limits})}
    assert record["measures"]["mtsf"]["value"] == pytest.approx(500)
    assert record["kept"] == ["mu"]
    assert "mu = 2" in " ".join(record["warnings"])
    assert rpgt.analyse(rpgt.load(output)).value("mtsf") == pytest.approx(500)


def test_a_gamma_prior_adds_events_and_exposure(files, capsys):
    diagram, log = files(COUNT)
    assert run(["fit", diagram, "--data", log, "--bayes", "--prior", "λ=2,3000"]) == 0
    assert "0.0016 " in capsys.readouterr().out


def test_the_log_is_never_overwritten(files, capsys):
    diagram, log = files(COUNT)
    assert run(["fit", diagram, "--data", log, "-o", log]) == 2
    assert "would be lost" in capsys.readouterr().err


def test_a_sum_of_rates_is_named_and_its_parts_are_kept(files):
    found = fitted(files(HISTORY, failure="a + b", parameters="a = 1\nb = 3\nmu = 2"))
    assert found.kept == ("a", "b")
    assert found.measures["mtsf"].value is None
    assert f"a + b = {2 / 46:.6g}" in " ".join(found.warnings)
    assert dict(found.diagram.parameters) == {"a": 1, "b": 3, "mu": 0.5}
    assert rpgt.table(found).rows[0][1] == "not identified"


def test_a_rate_that_was_zero_is_estimated_once_the_log_shows_it(files):
    found = fitted(files(HISTORY, parameters="lambda = 0\nmu = 2"))
    assert found.estimates["lambda"].value == pytest.approx(2 / 46)


def test_a_fixed_time_is_read_off_the_log_or_contradicted(files):
    settings = {"repair": "g(t)", "parameters": "lambda = 1\nT = 5", "clocks": 'g = "deterministic(T)"'}
    assert fitted(files(HISTORY, **settings)).diagram.parameters["T"] == 2
    found = fitted(files(HISTORY.replace("42", "43"), **settings))
    assert found.kept == ("T",)
    assert "contradict the fixed time" in " ".join(found.warnings)


def test_a_name_that_the_diagram_lacks_is_refused(files):
    with pytest.raises(rpgt.RpgtError, match=r"log\.csv: 'nu' is no clock or rate"):
        fitted(files("name,time\nnu,3\n"))


def test_a_probability_that_is_tied_to_an_estimate_follows_it(files):
    paths = files(
        "name,events,exposure\np,3,10\n",
        repair='p*g(t)"\n"down -> down" = "q*g(t)',
        parameters="lambda = 1\np = 0.5\nq = 0.5",
        clocks='g = "exponential(10)"',
    )
    assert rpgt.analyse(fitted(paths).diagram).value("availability") == pytest.approx(3 / 4)


def test_both_ends_of_a_uniform_law_have_limits_beyond_the_data(files):
    found = fitted(
        files("g\n2\n3\n7\n8\n4\n", repair="g(t)", parameters="lambda = 1", clocks='g = "uniform(a, b)"')
    )
    assert found.estimates["a"].low < 1
    assert found.estimates["b"].high > 9


@pytest.mark.parametrize(
    ("law", "times", "expected"),
    [
        ("erlang(3, r)", [2, 3, 4], {"r": 1}),
        ("rayleigh(s)", [1, 1, 2, 2, 0.5, 0.5, 0.5, 0.5, 1, 2, 2], {"s": math.sqrt(20 / 22)}),
        ("lognormal(m, s)", [0.5, 2, 0.5, 2], {"m": 0, "s": math.log(2)}),
    ],
)
def test_a_search_ends_at_the_closed_form_to_nine_digits(files, law, times, expected):
    data = "\n".join(map(str, ["g", *times]))
    found = fitted(files(data, repair="g(t)", parameters="lambda = 1", clocks=f'g = "{law}"'))
    for name, value in expected.items():
        assert found.estimates[name].value == float(f"{value:.9g}")


def test_the_text_typesets_its_names(files, cli):
    diagram, log = files(HISTORY)
    text = " ".join(cli("fit", diagram, "--data", log).out.split())
    assert "The limits of λ and MTSF are exact" in text
    assert not any(word in text for word in ("lambda", "mtsf", ";"))


UNITS = """# The pump house
[units.pumps]
count = 2
needed = 1   # either will do
failure = "lambda"
repair = "g(t)"

[system]
repairers = 2

[clocks]
g = "exponential(mu)"

[Parameters]
"λ" = 0.5   # a guess
"""


@pytest.fixture
def fit_units(tmp_path, cli):
    def run_to(name, *options):
        diagram, log, output = tmp_path / "pumps.toml", tmp_path / "log.csv", tmp_path / name
        diagram.write_text(UNITS, "utf-8")
        log.write_text("name,time\nlambda,10\nlambda,30\ng,1\ng,3\n", "utf-8")
        return cli("fit", diagram, "--data", log, "-o", output, *options).err, output

    return run_to


def test_the_fitted_file_keeps_its_units_and_comments(fit_units):
    _, output = fit_units("fitted.toml")
    assert output.read_text("utf-8") == UNITS.replace("0.5", "0.05") + "mu = 0.5\n"


def test_the_fitted_file_takes_the_law_that_was_given(fit_units):
    _, output = fit_units("fitted.json", "--clock", "g=erlang(2, r)")
    saved = json.loads(output.read_text("utf-8"))
    assert saved["units"]["pumps"]["count"] == 2
    assert (saved["clocks"], saved["parameters"]) == ({"g": "erlang(2, r)"}, {"λ": 0.05, "r": 1})


@pytest.mark.parametrize("arguments", [["fitted.xlsx"], ["fitted.toml", "--initial", "1"]])
def test_units_that_cannot_be_kept_are_named(fit_units, arguments):
    warnings, output = fit_units(*arguments)
    assert "leaves out the table [units]" in warnings
    assert len(rpgt.load(output)) > 2
