"""Descriptions as users write them: the diagrams that they give, and what is refused."""

import json

import pytest
import sympy as sp

import rpgt
from rpgt.units.build import count_states, diagram_of

UNIT = {"failure": "a", "repair": "g(t)"}


def labels(diagram):
    return [label for _, label in diagram.nodes(data="label")]


def loaded(tmp_path, text, **options):
    path = tmp_path / "plant.toml"
    path.write_text(text, encoding="utf-8")
    return rpgt.load(path, **options)


@pytest.mark.parametrize("name", ["cold-standby", "reduced-capacity"])
@pytest.mark.parametrize("general", [False, True])
def test_a_bundled_description_has_the_formulas_of_its_drawing(name, general):
    drawn, made = rpgt.example(name), rpgt.example(f"{name}-units")
    assert (len(made), made.number_of_edges()) == (len(drawn), drawn.number_of_edges())
    if general:
        drawn.clocks, made.clocks = {}, {}
    ours, theirs = rpgt.analyse(made), rpgt.analyse(drawn)
    for measure in ("mtsf", "availability", "busy", "visits"):
        assert sp.cancel(ours.formula(measure) - theirs.formula(measure)) == 0


def test_labels_are_those_of_papers():
    diagram = rpgt.example("cold-standby-units")
    assert labels(diagram) == ["O, Cs", "O, Fur", "FUR, Fwr"]
    assert set(diagram.meanings) == {"lambda", "g", "O", "Cs", "Fur", "FUR", "Fwr"}
    assert diagram.counts == {"repairs_A": ["1 -> 0", "2 -> 1"]}


def test_a_job_that_interrupts_another_of_the_same_law_starts_afresh():
    """With repairs of the fixed time 1, A is a lone unit: busy_A = 1/(1 + 1/a), whatever B does."""
    diagram = diagram_of(
        {
            "parameters": {"a": 2},
            "clocks": {"g": "deterministic(1)"},
            "system": {"order": "preemptive", "while_down": "running", "works": "A or B"},
            "units": {"A": UNIT, "B": UNIT},
        }
    )
    assert set(diagram.clocks) == {"g"}
    result = rpgt.analyse(diagram)
    assert result.value("busy_A") == pytest.approx(2 / 3)
    assert result.value("repairs_A") == pytest.approx(2 / 3)


def test_a_law_given_on_loading_reaches_each_repairer(tmp_path):
    text = '[system]\nrepairers = 2\n[units.A]\ncount = 2\nneeded = 1\nfailure = "a"\nrepair = "g(t)"'
    diagram = loaded(tmp_path, text, clocks={"g": "erlang(2, 5)"})
    assert diagram.clocks == {"g": "erlang(2, 5)", "g2": "erlang(2, 5)"}


def test_a_life_that_cannot_be_paused_gives_a_warning():
    diagram = diagram_of({"units": {"A": UNIT, "B": {"failure": "f(t)", "repair": "b"}}})
    assert any("afresh" in warning for warning in rpgt.validate(diagram))


def test_capacity_is_that_of_the_narrowest_group():
    pumps = {"count": 3, "needed": 1, "full": 3, "failure": "a"}
    diagram = diagram_of({"units": {"A": pumps, "B": pumps | {"count": 2, "full": 2}}})
    capacities = {data["label"]: data.get("capacity") for _, data in diagram.nodes(data=True)}
    assert capacities["A: 2 O, F; B: 2 O"] == "2/3"
    assert capacities["A: 2 O, F; B: O, F"] == "1/2"


def test_like_units_are_counted():
    assert count_states({"units": {"A": UNIT | {"count": 50, "needed": 1}}}) == 51


@pytest.mark.parametrize("group", [{"count": 10**12, "repair": "b"}, {"count": 40}])
def test_a_vast_system_is_refused(group):
    with pytest.raises(rpgt.RpgtError, match="more than 200,000 states"):
        count_states({"system": {"repairers": "each"}, "units": {"A": UNIT | {"needed": 1} | group}})


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("count = 2\nneeded = 3", "line 4, A.needed: needed is 3, which is above count, 2"),
        ("count = 2\nactive = 1", "line 4, A.active: needed is 2 by default"),
        ("count = 2.5", "line 3, A.count: .* whole number"),
        ("cuont = 2", "line 3, A.cuont: .* Did you mean 'count'"),
        ('repair = "2*"', "line 3, A.repair: .* the end comes early"),
        ("repair = -1", "line 3, A.repair: it is negative"),
        ("switch = 0.9", "line 3, A.switch: the group has no spare"),
        ("count = 2\nneeded = 1\nactive = 1\nswitch = 1.5", "line 6, A.switch: it is above 1"),
        ('common_cause = "c(t)"', "line 3, A.common_cause: it cannot be a clock"),
        ('conditions = { good = "up" }', "line 2, A.failure: the group has conditions"),
        ('[system]\nworks = "A and B"', "line 4, system.works: 'B' is not a group"),
        ('[system]\nworks = "atleast(2, A)"', "line 4, system.works: atleast asks for 2 of 1"),
        ('[system]\norder = "priorty"', "line 4, system.order: .* Did you mean 'priority'"),
        ('[transitions]\n"0 -> 1" = 1', r"line 1: \[system\] and \[units\] stand in place"),
        (
            '[units.B]\nconditions = { good = "up", bad = "failed" }\nwear = { "good -> bda" = 1 }',
            "line 5, B.wear, good -> bda: 'bda' is not a condition",
        ),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, lines, message):
    with pytest.raises(rpgt.RpgtError, match=f"plant.toml: {message}"):
        loaded(tmp_path, f'[units.A]\nfailure = "a"\n{lines}')


def test_a_mistake_in_json_is_named_with_its_line(tmp_path):
    path = tmp_path / "plant.json"
    path.write_text(json.dumps({"units": {"A": {"count": 1, **UNIT}, "B": {"count": 0, **UNIT}}}, indent=1))
    with pytest.raises(rpgt.RpgtError, match=r"line 9, B\.count"):
        rpgt.load(path)


PUMPS = """
[clocks]
g = "deterministic(2)"
[system]
repairers = "each"
[units.pumps]
count = 2
needed = 1
failure = 0.5
repair = "g(t)"
"""


@pytest.mark.parametrize("more", ["", "[units.tank]\nfailure = 0.1\n"])
def test_a_lone_repaired_group_has_no_busy_period_of_its_own(tmp_path, more):
    diagram = loaded(tmp_path, PUMPS.replace('"g(t)"', "0.5") + more)
    assert [name for name in rpgt.analyse(diagram).measures if name.startswith("busy")] == ["busy"]


def test_a_formula_may_still_name_the_busy_period_of_a_lone_group(tmp_path):
    """Each pump is under repair half the time, whatever the other does."""
    text = PUMPS.replace('"g(t)"', "0.5") + '[measures]\ncost = "4*busy_pumps"\n'
    assert rpgt.analyse(loaded(tmp_path, text)).value("cost") == pytest.approx(4 * 3 / 4)


def test_a_law_reaches_the_copies_of_its_clock_in_a_converted_file(tmp_path):
    diagram, path, law = loaded(tmp_path, PUMPS), tmp_path / "states.csv", "exponential(1)"
    rpgt.save(diagram, path)
    assert rpgt.load(path, clocks={"g": law}).clocks == {"g": law, "g2": law}
    diagram.clocks["g2"] = "deterministic(3)"
    rpgt.save(diagram, path)
    assert rpgt.load(path, clocks={"g": law}).clocks == {"g": law, "g2": "deterministic(3)"}
