import subprocess
import sys

import pytest
import sympy as sp

from rpgt.documents import output_formats
from rpgt.documents.document import Document, Equation, Paragraph, defined
from rpgt.documents.output import as_text


@pytest.mark.parametrize("format", [*output_formats.TABLES, *output_formats.PICTURES], ids=lambda f: f.word)
def test_every_format_names_a_writer_that_exists(format):
    assert callable(format.load_writer())


def test_the_table_is_light_enough_for_help_texts():
    program = "import sys, rpgt.documents.output_formats; print({'sympy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_a_paragraph_continues_an_equation_by_its_role_and_not_by_its_words():
    x, y = sp.symbols("x y")

    def latex(*blocks):
        return as_text(Document("", [Equation(x, [y]), *blocks]), "latex")

    assert "\\end{align*}\nwhere\n" in latex(*defined([Equation(y, [1])]))
    assert "\\end{align*}\nwith\n" in latex(Paragraph("with", continues=True))
    assert "\\end{align*}\n\nwhere\n" in latex(Paragraph("where"))
