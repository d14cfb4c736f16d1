"""What a command says beside its results: remarks, its exit status, and symbols that a console may lack."""

import codecs
import io
import sys
from enum import IntEnum

_SPELLED = {
    "→": "->",
    "…": "...",
    "−": "-",
    "×": "x",
    "∞": "inf",
    "∅": "{}",
    "≤": "<=",
    "₁": "1",
    "₂": "2",
    "ψ": "psi",
    "λ": "lambda",
    "γ": "gamma",
    "“": '"',
    "”": '"',
    "’": "'",
    "–": "-",
}


class Status(IntEnum):
    DONE = 0
    FINDINGS = 1
    BAD_INPUT = 2
    UNREACHABLE = 3
    LIMIT = 4
    INTERRUPTED = 130


def tell(*lines: str) -> None:
    """Write remarks to standard error."""
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Replace one character that cannot be encoded. The user's own letters get an escape that keeps them apart."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    spelled = _SPELLED.get(letter) or letter.encode("ascii", "backslashreplace").decode()
    return spelled, error.start + 1


def spell_out_symbols() -> None:
    """Make both streams write "psi" and the like where their code page has no such symbol."""
    codecs.register_error("choquet", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="choquet")
