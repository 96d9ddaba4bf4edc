"""Any text gives passages or a short error. RPGT_FUZZ_ROUNDS sets a longer run."""

import io
import os
import random
import zipfile

import pytest

from rpgt.errors import RpgtError
from rpgt.formats.files import Source
from rpgt.formats.manuscript import is_manuscript, read_manuscript
from rpgt.formats.manuscript.passages import Tabular

ROUNDS = int(os.environ.get("RPGT_FUZZ_ROUNDS", "300"))
SIGNS = r"""
$ $$ { } {} {x} [ ] ( ) (1) = + - , . ... & \\ \ % # #1 | |--| a p01 0.5 ² where Table Fig. 1 \[ \]
\( \) \def\a \a \newcommand \let \newenvironment \tag{2} \tag \label{x} \ref{x} \caption \section
\input \iffalse \fi \quad \left. \right. \multicolumn{2} \setcounter{equation} \theequation
\numberwithin \text{ \unread{ ![](x) **
"""
WORDS = [*SIGNS.split(), " ", " ", "\n", "\n\n", "\t"]
ENVIRONMENTS = ["align", "equation", "split", "tabular", "longtable", "table", "array", "document", "figure"]
TAGS = "p r t tbl tr tc oMath oMathPara f num den d e m mr eqArr nary acc sSub sub sup func limLow lim del "
TAGS += "drawing blip object txbxContent fldSimple instrText rPr tab br sym sdt dPr accPr chr begChr fldChar"
ATTRIBUTES = ['val=""', 'val="("', 'fldCharType="begin"', 'fldCharType="end"', 'instr="SEQ a"', 'char="D800"']


def random_text(rng, depth=0):
    parts = rng.choices(WORDS, k=rng.randrange(14))
    if depth < 2 and rng.random() < 0.6:
        name = rng.choice(ENVIRONMENTS)
        parts.insert(len(parts) // 2, rf"\begin{{{name}}}{random_text(rng, depth + 1)}\end{{{name}}}")
    return "".join(parts)


def random_markup(rng, depth=0):
    if depth > 3 or rng.random() < 0.3:
        return f"<r><t>{random_text(rng, 2).replace('&', '&amp;')}</t></r>"
    inner = "".join(random_markup(rng, depth + 1) for _ in range(rng.randrange(4)))
    if rng.random() < 0.1:
        return f"<tbl>{f'<tr><tc><p>{inner}</p></tc></tr>' * 2}</tbl>"
    tag = rng.choice(["p", "oMath", *rng.sample(TAGS.split(), 3)])
    return f"<{tag} {rng.choice(ATTRIBUTES)}>{inner}</{tag}>"


def random_file(rng, kind):
    if kind != "docx":
        return random_text(rng).encode()
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        body = f"<p>{random_markup(rng)}</p>{random_markup(rng)}"
        archive.writestr("word/document.xml", f"<document><body>{body}</body></document>")
    return data.getvalue()


@pytest.mark.parametrize("kind", ["tex", "md", "txt", "docx"])
def test_any_manuscript_is_read_or_refused(kind):
    rng = random.Random(kind)
    messages = []
    for _ in range(ROUNDS):
        source = Source(f"paper.{kind}", random_file(rng, kind))
        try:
            is_manuscript(source)
            passages = read_manuscript(source)
        except RpgtError as error:
            messages.append(str(error))
            continue
        assert all(passage.place for passage in passages)
        assert all(len(set(map(len, p.rows))) == 1 for p in passages if isinstance(p, Tabular))
    assert all(message.startswith("paper.") and len(message) < 300 for message in messages)
    assert len(messages) < ROUNDS / 2
