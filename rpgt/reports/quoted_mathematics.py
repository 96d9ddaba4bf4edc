r"""A manuscript's equation as one line that can be read without knowing TeX.

Word's equations reach us as TeX, which their author has never seen. The terms keep the author's order.

>>> readable(r"p_{22}^{(4)}=\frac{\lambda_{2}}{\lambda_{1}+w}")
'p₂₂⁽⁴⁾ = λ₂/(λ₁+w)'
"""

from __future__ import annotations

import re

from rpgt.algebra.syntax.printing.plain import LOWERED, RAISED
from rpgt.algebra.syntax.tex import GAP, uniform
from rpgt.errors import RpgtError

_TEX = re.compile(r"\\[A-Za-z]|[_^]\{")
_RAISED_WITH_BRACKETS = RAISED | str.maketrans("()", "⁽⁾")
_SIGNS = str.maketrans({"⟦": "", "⟧": "", "⟪": "[", "⟫": "]", "⏎": ";", "&": " ", GAP: "; "})
_SCRIPT = re.compile(r"([_^])\{([^{}]*)\}")
_FRACTION = re.compile(r"\\frac ?\{([^{}]*)\} ?\{([^{}]*)\} ?")
_ONE_NAME = re.compile(r"[0-9.]+|[^\W\d_][₀-₉]*")
_ENDS_OF_A_TERM = ("", *"+-−=≈),;]}")


def readable(text: str) -> str:
    """Text that is not TeX, or that has a command which is not known, stays as it is."""
    if not _TEX.search(text):
        return text
    try:
        line = uniform(text).translate(_SIGNS)
    except RpgtError:
        return text
    while (simpler := _FRACTION.sub(_fraction, _SCRIPT.sub(_script, line))) != line:
        line = simpler
    if "\\" in line:
        return text
    line = re.sub(r"(?<=[(\[]) +| +(?=[)\]])", "", line)
    return " ".join(line.replace("=", " = ").replace("-", "−").split())


def _script(found: re.Match[str]) -> str:
    sign, inside = found[1], found[2].strip()
    if sign == "_" and re.fullmatch(r"[0-9]+", inside):
        return inside.translate(LOWERED)
    if sign == "^" and re.fullmatch(r"([0-9]+|\([0-9]+\))?[*'′]*", inside):
        return inside.translate(_RAISED_WITH_BRACKETS)
    is_bracketed = re.fullmatch(r"\([^()]*\)", inside)
    return f"{sign}{inside}" if is_bracketed or len(inside) == 1 else f"{sign}({inside})"


def _fraction(found: re.Match[str]) -> str:
    top, bottom = (_bracketed(part.strip()) for part in found.groups())
    before, after = found.string[: found.start()].rstrip(), found.string[found.end() :]
    stands_alone = after[:1] in _ENDS_OF_A_TERM and before[-1:] in ("", *"+-−=≈(,;[{")
    return f"{top}/{bottom}" if stands_alone else f"({top}/{bottom})"


def _bracketed(part: str) -> str:
    return part if _ONE_NAME.fullmatch(part) else f"({part})"
