"""Small diagrams, one for each kind of period that the classical derivation must write."""

import rpgt
from rpgt.analysis.core import start_analysis

STANDBY = """
[parameters]
lam = 0.5
nu = 0.25
[clocks]
g = "gamma(1.5, 2)"
[states]
0 = {status="up"}
1 = {status="reduced", capacity=0.5, busy="repair"}
2 = {status="failed", busy="repair"}
[transitions]
"0 -> 1" = "lam"
"1 -> 0" = "g(t)"
"1 -> 2" = "lam"
"2 -> 1" = "g(t)"
"""
WITH_COUNT = STANDBY + '[counts]\nbreakdowns = ["1 -> 2"]\n'
DIAGRAMS = {
    "counted in mid-period": WITH_COUNT,
    "circuits": WITH_COUNT.replace('"2 -> 1" = "g(t)"', '"2 -> 0" = "g(t)"\n"2 -> 1" = "nu"'),
    "two terms on an arrow": STANDBY.replace('"1 -> 0" = "g(t)"', '"1 -> 0" = "g(t) + nu"'),
    "idle self-loop": STANDBY + '"1 -> 1" = "nu"\n[counts]\nshocks = ["1 -> 1"]\n',
    "instant": STANDBY.replace("gamma(1.5, 2)", "deterministic(0)"),
    "no law and no values": STANDBY.replace('g = "gamma(1.5, 2)"', "").replace("lam = 0.5", ""),
    "race with a clock that runs on": STANDBY.replace('"1 -> 2" = "lam"', '"1 -> 2" = "f(t) + nu"').replace(
        'g = "gamma(1.5, 2)"', 'g = "erlang(2, 3)"\nf = "erlang(2, lam)"'
    ),
    "several closed classes": STANDBY.replace(
        "[transitions]", '3 = {status="stopped"}\n4 = {status="failed"}\n[transitions]'
    )
    + '"0 -> 3" = "nu"\n"0 -> 4" = "nu"\n',
    "absorbing failure": STANDBY.replace('"2 -> 1" = "g(t)"', ""),
    "folded": STANDBY.replace(
        "[transitions]", '3 = {status="stopped", regenerative=false}\n[transitions]'
    ).replace('"2 -> 1" = "g(t)"', '"2 -> 3" = "g(t)"\n"3 -> 0" = "nu"'),
    "folded circuit": STANDBY.replace(
        "[transitions]", '3 = {status="stopped", regenerative=false}\n[transitions]'
    ).replace('"2 -> 1" = "g(t)"', '"2 -> 3" = "g(t)"\n"3 -> 0" = "nu"\n"3 -> 3" = "lam"'),
}


def analysis_of(text, tmp_path):
    path = tmp_path / "diagram.toml"
    path.write_text(text, encoding="utf-8")
    return start_analysis(rpgt.load(path))
