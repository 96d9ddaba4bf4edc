r"""Brings TeX, Unicode and plain mathematics to one spelling, which the papers' grammar reads.

Letters and signs become Unicode, scripts become _{...} and ^{...}, an accent follows its letter, and upright
words stand between ⟦ and ⟧. No macro is expanded: a command that is not known stays, and is refused later.

>>> uniform(r"\lambda_1 \cdot \mathrm{MTSF}"), uniform("p₁₁⁽²⁾")
('λ_1 · ⟦MTSF⟧', 'p_{11}^{(2)}')
"""

from __future__ import annotations

import re
import unicodedata

from rpgt.algebra.syntax.names import GREEK, plain_signs, with_escapes_restored
from rpgt.errors import RpgtError

BAR, TILDE, DOT = "\u0304", "\u0303", "\u0307"
GAP = "¦"
"""A wide space, which may part two equations."""
LONGEST_LINE = 20_000
"""In characters: several pages of one formula."""

_IGNORED = (
    "left right middle big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr displaystyle textstyle "
    "scriptstyle limits nolimits nonumber notag mathbin mathrel mathop rm it bf allowbreak thinspace enspace"
)
_COMMANDS = (
    dict.fromkeys(_IGNORED.split(), " ")
    | GREEK
    | {f"var{name}": GREEK[name] for name in ("epsilon", "phi", "theta", "rho", "pi", "sigma")}
    | {name: f"⟦{name}⟧" for name in ("exp", "ln", "log", "lim")}
    | dict.fromkeys(("quad", "qquad", "therefore", "Rightarrow", "implies", "hfill"), GAP)
    | dict.fromkeys(("dots", "ldots", "cdots"), "…")
    | dict.fromkeys(("to", "rightarrow", "longrightarrow"), "→")
    | dict.fromkeys(("cdot", "times", "bullet"), "·")
    | dict.fromkeys(("dfrac", "tfrac", "cfrac"), r"\frac")
    | dict.fromkeys(("approx", "simeq", "cong"), "≈")
    | {"ast": "*", "star": "*", "prime": "'", "infty": "∞", "partial": "∂", "int": "∫", "sum": "∑"}
    | {"div": "/", "lbrack": "[", "rbrack": "]", "lbrace": "{", "rbrace": "}", "top": "T", "sqrt": "√"}
    | {"copyright": "©", "textcopyright": "©", "circledS": "Ⓢ", "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥"}
)
_KEPT = {"Ⓢ": "Ⓢ", "ⓢ": "Ⓢ", "ⓒ": "©", "Ⓒ": "©", "…": "…", "√": "√", "˒": ",", "∴": GAP, "⇒": GAP}
_KEPT |= dict.fromkeys("·×⋅∙•\u2062", "·") | dict.fromkeys("\u0305\u00af\u203e", BAR) | {"\u2003": GAP}
_OTHER_THAN_KEPT = re.compile(f"[^{''.join(_KEPT)}]+")
_ACCENTS = {"bar": BAR, "overline": BAR, "widebar": BAR, "tilde": TILDE, "widetilde": TILDE, "dot": DOT}
_ACCENT = re.compile(
    rf"\\({'|'.join(_ACCENTS)})(?![a-zA-Z])\s*"
    r"(?:\{\s*([^\W\d_]|⟦\w+⟧)\s*(\d*(?:_\w|_\{[^{}]*\})?(?:\([^()]*\))?)\s*\}|([^\W\d_]))"
)
_UPRIGHT = re.compile(
    r"\\(?:text|textrm|textit|textnormal|mbox|mathrm|mathit|operatorname)\s*\{((?:\\.|[^{}\\])*)\}"
)
_FONT = re.compile(r"\\(?:mathbf|boldsymbol|bm|mathsf|textbf)\s*\{([^{}]*)\}")
_LABEL = re.compile(r"\\(?:label|tag\*?|hspace\*?|phantom)\s*\{[^{}]*\}")
_TYPE_SIZE = re.compile(r"\\(?:tiny|scriptsize|footnotesize|small|normalsize|[lL]arge)(?![a-zA-Z])\s*")
_MATRIX = re.compile(r"\\(begin|end)\s*\{(?:[pbB]?matrix|smallmatrix|array)\}(?:(?<=y\})\{[lcr| ]*\})?")
_ROWS = re.compile(r"\\(?:begin|end)\s*\{(?:aligned|align\*?|split|gathered|equation\*?)\}")
_BRACED_NAME = re.compile(
    r"(?<![_^])\{ ?([^\W\d_][\u0303\u0304]?(?:[_^]\{[^{}]*\}|_\w){0,2}'*) ?\}(?=[_']|\^\{? ?[*'(])"
)
"""Such as {p}_{01}, as equation editors write it. Braces before an exponent are read as a bracket."""


def uniform(text: str) -> str:
    """One line of mathematics in the one spelling."""
    if len(text) > LONGEST_LINE:
        raise RpgtError(f"it is longer than {LONGEST_LINE:,} characters. Split it into named parts.")
    text = " ".join(_from_unicode(with_escapes_restored(text)).split())
    text = _ROWS.sub(" ", _LABEL.sub(" ", _TYPE_SIZE.sub("", text)))
    text = _MATRIX.sub(lambda found: "⟪" if found[1] == "begin" else "⟫", text)
    text = re.sub(r"\\begin\s*\{cases\}", r"{\\cases ", text).replace(r"\end{cases}", "}")
    text = re.sub(r"\{\s?\}(?=[_^])", "", text)
    text = re.sub(r"(?<![\w.])M\. ?T\. ?([ST])\. ?F\b\.?", r"MT\1F", text)
    text = re.sub(r"\\textcircled\s*\{([cCsS])\}", lambda found: "©" if found[1] in "cC" else "Ⓢ", text)
    text = re.sub(r"\\(?:left|right)\s*\.", " ", text)
    text = re.sub(r"\\([A-Za-z]+|[\\,;:! ])", _command, text)
    text = _UPRIGHT.sub(_upright, _FONT.sub(r" \1", text))
    text = _ACCENT.sub(_accented, text)
    text = text.replace(r"\{", "{").replace(r"\}", "}").replace("$", " ").replace("->", "→")
    text = re.sub(r"(?<![^\W\d_])~|~(?![\d_(])", " ", text).replace("~", TILDE)
    text = re.sub(r" ?([_^]) ?", r"\1", " ".join(text.split()))
    text = re.sub(r"\{ ?([©Ⓢ]) ?\}", r"\1", text)
    return _BRACED_NAME.sub(r" \1", text.replace("_{}", "").replace("^{}", "")).strip()


def _from_unicode(text: str) -> str:
    if text.isascii():
        return text
    if re.search(r"\d\s?[¼-¾⅐-⅞]", text):
        raise RpgtError("it has a mixed fraction. Write it as a decimal, or as 3/2.")
    text = re.sub("[¼-¾⅐-⅞]", r"(\g<0>)", text)
    text = re.sub("[⁰¹²³⁴-⁹⁺⁻⁽⁾˒ᴬ-ᵂ]+", r"^{\g<0>}", text)
    text = re.sub("[₀-₉ₐ-ₜᵢ-ᵥⱼ]+(?:[,.][₀-₉]+)*", r"_{\g<0>}", text)
    text = _OTHER_THAN_KEPT.sub(lambda found: plain_signs(found[0]), text).translate(str.maketrans(_KEPT))
    return re.sub("[Ā-ȳḀ-ỹÃÑÕãñõᾱῑῡ]", lambda found: unicodedata.normalize("NFD", found[0]), text)


def _command(found: re.Match[str]) -> str:
    name = found[1]
    if name == "\\":
        return " ⏎ "
    if not name.isalpha():
        return " "
    return _COMMANDS.get(name, found[0] + " ")


def _upright(found: re.Match[str]) -> str:
    words = re.sub(r"\\(.)", r"\1", found[1]).strip()
    is_sign = len(words) <= 1 or re.fullmatch(r"[\d.]+", words)
    return f" {words}" if is_sign else f"⟦{words}⟧"


def _accented(found: re.Match[str]) -> str:
    return f" {found[2] or found[4]}{_ACCENTS[found[1]]}{found[3] or ''}"
