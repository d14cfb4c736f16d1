"""Text for a console whose code page lacks our symbols."""

import codecs
import io
import sys

_SPELLED = {"→": "->", "…": "...", "−": "-", "×": "x", "∞": "inf", "∅": "{}", "≤": "<=", "₁": "1", "₂": "2"}
_SPELLED |= {"ψ": "psi", "λ": "lambda", "γ": "gamma", "“": '"', "”": '"', "’": "'", "–": "-"}


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Other letters, which are the user's own, get an escape that keeps them apart."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    return _SPELLED.get(letter) or letter.encode("ascii", "backslashreplace").decode(), error.start + 1


def spell_out_symbols() -> None:
    codecs.register_error("choquet", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="choquet")
