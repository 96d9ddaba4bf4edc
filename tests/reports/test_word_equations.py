import io
import zipfile

import sympy as sp

from rpgt.documents.document import Document, Paragraph
from rpgt.documents.writers.word import to_word


def test_normal_text_in_an_equation_has_no_mathematical_style():
    made = to_word(Document("", [Paragraph(2 * sp.Symbol("revenue"))]))
    with zipfile.ZipFile(io.BytesIO(made)) as file:
        runs = file.read("word/document.xml").decode().split("<m:r>")
    normal = [run for run in runs if "<m:nor" in run]
    assert normal
    assert not any("<m:sty" in run or "<m:scr" in run for run in normal)
