"""Singulars and plurals agree in all that the commands print, with one of a thing and with many."""

import re

import pytest

# The diagrams with many of a thing call them x1, x2 and so on, so that a list of them can be recognised.
NAME = r"[a-z][1-9](?:\(t\))?"
LIST = rf"{NAME}(?:, {NAME})*(?:, | and ){NAME}"
NOUNS = "state|transition|arrow|claim|row|column|clock|measure|case|parameter|symbol|digit|difference|unit"
FAULTS = {
    "one, with a plural": rf"(?<![\w.,-])1 (?:(?:{NOUNS})s|entries|are|were|have|agree|disagree)\b",
    "one, counted out": r"\bOf 1\b",
    "a singular before a list": rf"(?i)\b(?:{NOUNS}) {LIST}",
    "a plural before one name": rf"(?i)\b(?:{NOUNS})s {NAME}(?:\.| (?!and ))",
    "a list, with a singular verb": rf"(?<!of ){LIST} (?:is|was|has|does|runs|starts|belongs)\b",
    "a list without its and": rf"(?<!: ){NAME}, {NAME} (?!and )[a-z]+",
    "a plural in brackets": r"[a-z]{3}\(s\)",
    "clauses strung together": r"; (?:it|they) [^.]*; ",
}

ONE_STATE = '[states]\n0 = "up"\n[transitions]\n"0 -> 0" = "a"\n'
ONE_ARROW = '[states]\n0 = "up"\n1 = "failed"\n[transitions]\n"0 -> 1" = "a"\n[parameters]\na = 1\n'
ONE_SPARE = "[units.pump]\ncount = 2\nactive = 1\nneeded = 1\nfailure = 1\nrepair = 2\n"
MANY = """
[states]
s1 = "up"
s2 = "failed"
s3 = "failed"
s4 = "up"
s5 = "up"
[transitions]
"s1 -> s2" = "a1"
"s1 -> s3" = "a2 + f1(t)"
"s4 -> s5" = "f2(t)"
"s5 -> s1" = "a3"
[clocks]
h1 = "exponential(1)"
h2 = "exponential(2)"
"""
MANY_MEASURES = ONE_ARROW + '[measures]\nm1 = "2*mtsf"\nm2 = "3*mtsf"\n[cases]\nc1.a = 2\nc2.a = 3\n'
TWO_CLOCKS = """
[states]
s1 = "up"
s2 = "up"
s3 = "failed"
[transitions]
"s1 -> s2" = "a1"
"s1 -> s3" = "f1(t) + f2(t)"
"s2 -> s3" = "f1(t) + f2(t)"
"s3 -> s1" = "a2"
"""
FILES = {
    "one-state.toml": ONE_STATE,
    "one-arrow.toml": ONE_ARROW,
    "one-spare.toml": ONE_SPARE,
    "many.toml": MANY,
    "measures.toml": MANY_MEASURES,
    "running.toml": TWO_CLOCKS,
    "afresh.toml": TWO_CLOCKS.replace('s2 = "up"', 's2 = { status = "up", regenerative = true }'),
    "columns.csv": "from,to,rate,z1,z2\n0,1,1,x,y\n1,0,2,x,y\n",
    "one-claim.txt": "MTSF = 2/a",
    "one-right.csv": "a,MTSF\n1,1.000\n2,0.700\n",
    "unknown.txt": "MTSF = z1 + z2 + z3\nMTSF = 1.9",
}
COMMANDS = [
    *(
        f"{command} {name}.toml"
        for name in ("one-state", "one-arrow", "one-spare", "many")
        for command in ("analyse", "circuits", "report --sections assumptions,paths,base -o out.txt")
    ),
    "analyse many.toml --numeric",
    "analyse afresh.toml",
    "analyse columns.csv --failed 1",
    "simulate many.toml",
    "convert measures.toml -o out.prism",
    "verify one-arrow.toml --claims one-claim.txt -o out.txt",
    "verify one-arrow.toml --claims one-right.csv -o out.txt",
    "verify one-arrow.toml --claims unknown.txt -o out.txt",
    "verify one-state.toml --against one-arrow.toml",
    "verify many.toml --against one-arrow.toml",
    "verify running.toml --against afresh.toml",
    "verify afresh.toml --against running.toml",
]


def faults_in(text):
    line = " ".join(text.split())
    return {kind: found[0] for kind, pattern in FAULTS.items() if (found := re.search(pattern, line))}


@pytest.mark.parametrize("command", COMMANDS)
def test_the_output_is_in_plain_sentences(cli, tmp_path, command):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    outcome, written = cli(*command.split()), tmp_path / "out.txt"
    assert outcome.status != 2 or "no value" in outcome.err
    text = outcome.out + outcome.err + (written.read_text(encoding="utf-8") if written.exists() else "")
    assert faults_in(text) == {}


@pytest.mark.parametrize(
    "sentence",
    [
        "2 states, 1 transitions.",
        "Of 1 claim: 1 disagrees.",
        "State s4, s5 cannot be reached.",
        "They are taken as states s1.",
        "f1 and f2 is also running.",
        "It restarts f1, f2 in state 2.",
        "It needs 2 state(s).",
        "Both have the most circuits; they tie on their paths too; it is the initial state.",
    ],
)
def test_each_kind_of_fault_is_caught(sentence):
    assert faults_in(sentence)
