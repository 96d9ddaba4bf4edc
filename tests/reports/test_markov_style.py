"""The Markov style on ordinary and awkward diagrams, and with faults planted in its mathematics."""

import pytest

import rpgt
from rpgt.analysis.analysis import core_of
from rpgt.derivations.forward import ages, equations, solution
from rpgt.documents.document import Document
from rpgt.documents.output import as_text
from rpgt.reports.paper import Paper
from rpgt.reports.styles import markov, markov_matrices, markov_measures


def written(diagram):
    paper = Paper(core_of(rpgt.analyse(diagram, max_terms=150)))
    blocks = [block for section in markov.sections(paper) for block in section.blocks]
    return " ".join(as_text(Document("", blocks, numbered=True), "text").split())


def diagram_of(tmp_path, states, arrows, clocks=""):
    """`states` has u for each state that is up and f for each that is failed."""
    lines = ["[parameters]", "a = 0.2", "b = 3", "[clocks]", clocks, "[states]"]
    lines += [f'{i} = "{"up" if kind == "u" else "failed"}"' for i, kind in enumerate(states)]
    lines += ["[transitions]", *(f'"{key[0]} -> {key[1]}" = "{label}"' for key, label in arrows.items())]
    path = tmp_path / "diagram.toml"
    path.write_text("\n".join(lines), encoding="utf-8")
    return rpgt.load(path)


pytestmark = pytest.mark.filterwarnings("error::rpgt.CrossCheckWarning")


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("substitute-system", ["In matrix form", "normalising condition", "(α₁ + α₂ + β₂)/(α₁α₂)"]),
        ("network-waiting", ["boundary conditions", "λ_A·M_a/D₁", "final value theorem"]),
        ("cold-standby", ["x is carried over", "(2 − g*(λ))/(λ(1 − g*(λ)))"]),
        ("age-replacement", ["share one x", "δ(t)", "A fixed time"]),
    ],
)
def test_bundled_diagrams(name, phrases):
    text = written(rpgt.example(name))
    assert [phrase for phrase in phrases if phrase not in text] == []


@pytest.mark.parametrize(
    ("states", "arrows", "phrase"),
    [
        ("uuf", {"01": "a", "10": "g(t)", "12": "a", "21": "b", "20": "g(t)"}, "can circle among"),
        ("uff", {"01": "a", "02": "b"}, "several closed sets"),
        ("u", {"00": "a"}, "No state is failed"),
        ("uf", {"00": "f(t)", "01": "a", "10": "b"}, "once the laws are given"),
        ("uuf", {"01": "f(t) + a", "02": "g(t)", "12": "g(t)", "20": "b"}, "∫[0, x]"),
        ("uu", {"01": "a", "10": "b"}, "No state is failed"),
        ("uf", {"01": "a", "00": "b"}, "R(t) = exp(−a·t)"),
        ("uuuf", {"01": "a", "12": "a", "23": "a", "10": "g(t)", "21": "g(t)", "32": "g(t)"}, "g*′("),
        ("uuf", {"01": "f(t)", "02": "g(t)", "12": "g(t)", "20": "x"}, "(1 − F̄(y))"),
    ],
)
def test_awkward_diagrams(tmp_path, states, arrows, phrase):
    assert phrase in written(diagram_of(tmp_path, states, arrows))


def test_clocks_of_different_ages_get_one_sentence(tmp_path):
    arrows = {"01": "f(t)", "02": "a", "21": "f(t)", "20": "g(t)", "10": "2"}
    diagram = diagram_of(tmp_path, "ufu", arrows, 'f = "erlang(2, 1)"\ng = "erlang(2, 3)"')
    assert "One clock starts while another runs on" in written(diagram)


def doubled(function):
    return lambda *args: 2 * function(*args)


@pytest.mark.parametrize(
    ("name", "owner", "attribute", "fault"),
    [
        ("cold-standby", equations.ForwardEquations, "_flow_at_age", doubled),
        ("cold-standby", equations.ForwardEquations, "_whole_flow", doubled),
        ("cold-standby", ages.Ages, "profile", doubled),
        ("cold-standby", ages.Ages, "_integral", doubled),
        ("substitute-system", solution, "exit_rate", doubled),
        ("substitute-system", markov_measures, "_over_total", doubled),
        ("substitute-system", markov_matrices, "generator", lambda f: lambda *args: f(*args)[::-1]),
    ],
)
def test_a_planted_fault_fails_the_cross_check(monkeypatch, name, owner, attribute, fault):
    monkeypatch.setattr(owner, attribute, fault(getattr(owner, attribute)))
    with pytest.warns(rpgt.CrossCheckWarning, match="fails on substitution"):
        written(rpgt.example(name))
