"""Bars and subscripts in the text of states."""

import io

import numpy as np
import pytest
from matplotlib.image import imread

from rpgt.figures.marks import Run, label_lines, name_runs
from rpgt.figures.painting import paint
from rpgt.figures.scene import Box, Label, Scene


def runs(text):
    (line,) = label_lines(text, 40, 4)
    return line


def picture(text, kind):
    return paint(Scene(labels=[Label(text, Box(0, 40 + 20j), runs(text))]), kind)


def bands_of_ink(text, axis):
    ink = (imread(io.BytesIO(picture(text, "png"))) < 0.5).any(axis=axis)
    return np.count_nonzero(np.diff(ink.astype(int)) == 1)


@pytest.mark.parametrize("text", ["\u0100", "A\u0304", "A\u0305"])
def test_every_spelling_of_a_bar(text):
    assert runs(text + "c") == name_runs(text + "c") == (Run("A", barred=True), Run("c"))


@pytest.mark.parametrize("text", ["B\u0304", "B\u0305", "\u0100", "b\u0304", "λ\u0304"])
def test_the_bar_stands_clear_above_its_letter(text):
    assert bands_of_ink(text, axis=1) == 2
    assert bands_of_ink(text, axis=0) == 1


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("F_{r1}", ["F", "r1"]),
        ("F_rep", ["F", "rep"]),
        ("(F_r, F_UR)", ["(F", "r", ", F", "UR", ")"]),
        ("A_1B_2", ["A", "1", "B", "2"]),
        ("pump_{a b}", ["pump", "a b"]),
    ],
)
def test_subscripts(text, parts):
    assert runs(text) == tuple(Run(part, lowered=k % 2 == 1) for k, part in enumerate(parts))


@pytest.mark.parametrize("text", ["pump_failed", "a_b_c", "F_", "_r", "F_{r", "$x^2$", r"\bar{B}", "é 50%"])
def test_other_text_stays_text(text):
    assert runs(text) == (Run(text),)


def test_a_name_keeps_its_underscore():
    assert name_runs("a_failed") == (Run("a_failed"),)


def test_a_line_is_as_long_as_what_shows():
    assert len(label_lines("F_{ur}, F_{wr}, B\u0304", 11, 4)) == 1


def test_tikz_marks_and_escapes():
    source = picture("B\u0304_{5%}", "tikz").decode()
    assert r"\overline{\mkern-1.5mu\mbox{B}" in source
    assert r"\textsubscript{5\%}" in source
