"""The units of water depths, and the signs that a layer's values are something else."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats, show


class Unit(NamedTuple):
    title: str
    metres: float
    spellings: str


_METRE = "m[eè]t(?:er|re|ro)s?"
UNITS = {
    "m": Unit("metres", 1, f"m|{_METRE}"),
    "dm": Unit("decimetres", 0.1, f"dm|d[eé][cz]i{_METRE}"),
    "cm": Unit("centimetres", 0.01, f"cm|[cz]ent[ií]{_METRE}"),
    "mm": Unit("millimetres", 0.001, f"mm|mill?[ií]{_METRE}"),
    "ft": Unit("feet", 0.3048, "(?:us ?(?:survey )?|international )?(?:ft|feet|foot)(?: ?us)?|['′]"),
    "in": Unit("inches", 0.0254, 'in|inch|inches|["″]'),
}
DEEPEST = 30
"""In metres. A road under more is a misreading. Real maps show under 20 where a bridge crosses a shipping channel."""

_HEIGHTS_FROM = 10
"""In metres. A flood has shallow edges and dry ground, so values that are all above this are heights."""
_SHALLOW = 2
"""In metres. A flood with nothing shallower than this gets a remark."""
_HEIGHT_WORDS = re.compile(
    r"\b(?:wse|wsel|wsl|elevation|water ?surface|sea level|m?asl|a s l|a?msl|nap|ahd|m?aod|navd|ngvd|n?hn|ngf)\b"
)
_OTHER_QUANTITIES = re.compile(r"\b(?:velocity|speed|discharge|duration|arrival|probability|frequency)\b")
_NO_DATA_MARKS = (255, 999, 8888, 9999, 32767, 32768, 65535, 99999, 999999, 9999999, 2**31 - 1, 2**31, 2**32 - 1)
_HUGE = 1e9


class Gauge(NamedTuple):
    """What a layer says of its values.

    ``unit`` is a key of ``UNITS``, any other unit as the file writes it, or empty. ``by_user`` says that the user
    named it. ``label`` is the name of the band or the attribute. ``classes`` says that the file names or colours
    each value.
    """

    unit: str = ""
    by_user: bool = False
    label: str = ""
    classes: bool = False

    @property
    def metres(self) -> float:
        """The metres in one unit. Without a unit of length, the values are taken as they are."""
        return UNITS[self.unit].metres if self.unit in UNITS else 1


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W\d_]+", spaced.casefold()))


def unit_called(text: str) -> str:
    """The key of the unit that a file's field for units names, or else the text itself.

    >>> unit_called("Centimeters"), unit_called("US survey foot"), unit_called("m/s"), unit_called("unknown")
    ('cm', 'ft', 'm/s', '')
    """
    plain = text.strip(" []()").casefold().replace("_", " ").replace("-", " ").strip(" .")
    if plain in ("unknown", "none", "unspecified"):
        return ""
    for key, unit in UNITS.items():
        if re.fullmatch(f"(?:{unit.spellings})(?: (?:of )?water| above (?:the )?ground)?", plain):
            return key
    return text.strip() if plain else ""


def unit_within(name: str) -> str:
    """The key of a unit that a name has in brackets or as a word. It is empty if there is none.

    >>> unit_within("depth_cm_rp10"), unit_within("Depth (ft), 2050"), unit_within("1 in 100"), unit_within("depth_5m")
    ('cm', 'ft', '', '')
    """
    # After a figure, a unit belongs to that figure, which is most often the size of the cells.
    without_sizes = re.sub(r"\d+ ?(?:[cm]?m|ft)(?![a-z])|\bin[ _]?\d|_in_?\d|/.*", " 0", name, flags=re.IGNORECASE)
    words = _words(without_sizes).split()
    # Before the end of a name, these are more often something else.
    inner_words = [word for word in words if word not in ("m", "dm", "in")]
    for part in [*re.findall(r"[(\[](.*?)[)\]]", without_sizes), *words[-1:], *inner_words]:
        if (key := unit_called(part)) in UNITS:
            return key
    return ""


def marks_no_data(levels: Floats) -> NDArray[np.bool_]:
    """Whether each value is one that programs write where they have none, such as −9999."""
    sizes = np.abs(levels)
    return np.asarray(np.isin(sizes, _NO_DATA_MARKS) | (sizes > _HUGE) | (levels == -99))


def check(name: str, met: Floats, gauge: Gauge) -> None:
    """Refuse values that cannot be depths of water. ``met`` has the distinct values on the roads, in order."""
    subtract = "Subtract the height of the ground from them first"
    if not gauge.by_user:
        if _names_heights(gauge):
            called = values.quote(f"{gauge.label} {gauge.unit}".strip())
            raise ChoquetError(
                f"{name}: its values are called {called}, so they look like heights above the sea. "
                f"{subtract} or, if they are depths, name their unit (--depth-unit)."
            )
        if gauge.unit and gauge.unit not in UNITS:
            raise ChoquetError(
                f"{name}: its values are in {values.quote(gauge.unit)}, which is no unit of depth. "
                "Choose the depths (--band, --field) or, if these are depths, name their unit (--depth-unit)."
            )
        label = _words(gauge.label)
        if not gauge.unit and "depth" not in label and _OTHER_QUANTITIES.search(label):
            raise ChoquetError(
                f"{name}: its values are called {values.quote(gauge.label)}, so they do not look like depths. "
                "Choose the depths (--band, --field) or, if these are depths, name their unit (--depth-unit)."
            )
    wet = met[met > 0] * gauge.metres
    if not len(wet):
        return
    if wet[-1] > DEEPEST and marks_no_data(met[-1:]).all():
        raise ChoquetError(
            f"{name}: {met[-1]:.8g} on the roads is no depth, and looks like a mark for no data. If so, name it "
            f"(--nodata {met[-1]:.8g}). If the values are not in {_title(gauge)}, name their unit (--depth-unit)."
        )
    is_all_deep = len(wet) == len(met) and wet[0] > _HEIGHTS_FROM
    if is_all_deep and (wet[0] > DEEPEST or not gauge.by_user):
        raise ChoquetError(
            f"{name}: its values on the roads, {span(met)}, look like heights above the sea, and not like depths. "
            f"{subtract} or, if they are depths and not in {_title(gauge)}, name their unit (--depth-unit)."
        )
    if wet[-1] > DEEPEST and (wet[0] > DEEPEST or not gauge.by_user):
        raise ChoquetError(
            f"{name}: {show(wet[-1], 4)} m is no depth for a road. Name the unit of its values (--depth-unit), or the "
            "value that means no data (--nodata). If they are heights above the sea, subtract those of the ground."
        )


def _names_heights(gauge: Gauge) -> bool:
    label = _words(gauge.label)
    in_label = "depth" not in label and _HEIGHT_WORDS.search(label)
    return bool(in_label or _HEIGHT_WORDS.search(_words(gauge.unit)) or _HEIGHT_WORDS.search(gauge.unit.casefold()))


def _title(gauge: Gauge) -> str:
    return UNITS[gauge.unit or "m"].title


def span(met: Floats) -> str:
    """Such as "0 to 3", for values in order."""
    return show(met[0], 4) if len(met) == 1 else f"{show(met[0], 4)} to {show(met[-1], 4)}"


def question(name: str, met: Floats, gauge: Gauge) -> str:
    """Why values that are taken for metres may be something else, or an empty string if nothing suggests so."""
    wet = met[met > 0]
    if gauge.unit or not len(wet):
        return ""
    hinted = unit_within(name.partition(".")[0])
    if hinted not in ("", "m"):
        return (
            f"{name} states no unit, but its name suggests {UNITS[hinted].title}. "
            "Name the unit of its depths (--depth-unit)."
        )
    if gauge.classes or (wet == wet.round()).all():
        levels = met[met >= 0]
        doubted = f"whole numbers from {show(levels[0])} to {show(levels[-1])} may be classes"
        if len(levels) == 1:
            doubted = f"its one value on the roads, {show(levels[0])}, may be a class"
        return (
            f"{name}: {doubted}, and not metres. "
            "If they are depths, name their unit (--depth-unit). "
            "If they are classes, close the roads above one of them (--close --above)."
        )
    return ""


def doubt(name: str, met: Floats, gauge: Gauge) -> str:
    """What is odd about depths that passed :func:`check`, or an empty string."""
    wet = met[met > 0] * gauge.metres
    if not len(wet):
        if (met[~marks_no_data(met)] < 0).any():
            return f"{name} has only negative values on the roads, which count as dry. Depths must be positive."
        return ""
    if wet[-1] > DEEPEST:
        return f"{name}: {show(wet[-1], 4)} m is very deep for a road. It may be a mark for no data (--nodata)."
    if wet[0] > _SHALLOW and len(wet) == len(met):
        return (
            f"{name} has nothing shallower than {show(wet[0], 3)} m on the roads. These may be heights above the sea."
        )
    return ""
