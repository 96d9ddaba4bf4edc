"""The characters that symbol fonts draw. Such a font puts its own signs at the codes of ordinary letters."""

from __future__ import annotations

from string import ascii_lowercase, ascii_uppercase, digits

_SYMBOL = (
    {sign: sign for sign in digits + " !#%&()*+,-./:;<=>?[]_{|}"}
    | dict(zip(ascii_lowercase, "αβχδεφγηιφκλμνοπθρστυπωξψζ", strict=True))
    | dict(zip(ascii_uppercase, "ABXΔEΦΓHIθKΛMNOΠΘPΣTYσΩΞΨZ", strict=True))
    | dict(zip("\xa0\xa2\xa4\xa5\xae\xb4\xb7\xb8\xd6\xd7", " ′/∞→**/√*", strict=True))
)
_SIGNS_OF = {
    "symbol": _SYMBOL,
    "wingdings": {" ": " ", "\xe0": "→", "\xe8": "→"},
    **{
        font: {" ": " "}
        for font in ("wingdings 2", "wingdings 3", "webdings", "mt extra", "marlett", "zapfdingbats")
    },
}
_SIGNS_OF |= dict.fromkeys(("symbolmt", "symbol mt", "euclid symbol"), _SYMBOL)
_PRIVATE_USE = range(0xE000, 0xF900)
_SHIFTED = range(0xF000, 0xF100)
"""Where Word may store the 256 codes of a symbol font."""


def drawn(character: str, font: str) -> str | None:
    """What `font` draws for a character; None if that is not known."""
    code, signs = ord(character), _SIGNS_OF.get(font.lower())
    if signs is not None and code in _SHIFTED:
        return signs.get(chr(code - _SHIFTED.start))
    if signs is not None and code < len(_SHIFTED):
        return signs.get(character)
    return None if code in _PRIVATE_USE else character
