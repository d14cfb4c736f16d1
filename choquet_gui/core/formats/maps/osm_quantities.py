"""The quantities in OpenStreetMap's tags: speed limits, sizes, weights and durations."""

import functools
import re

_ZONE_LIMITS = {
    "urban": 50,
    "rural": 90,
    "trunk": 110,
    "motorway": 130,
    "living_street": 10,
    "bicycle_road": 30,
    "walk": 6,
    "none": 130,
    "nsl_restricted": 48,
    "nsl_single": 97,
    "nsl_dual": 113,
}
"""In km/h, for limits that are given as a word, where the country has no figure of its own."""
_NATIONAL_LIMITS = {
    "ar": {"urban": 40, "rural": 110},
    "at": {"rural": 100, "trunk": 100},
    "be": {"motorway": 120},
    "be-bru": {"urban": 30, "rural": 70},
    "be-vlg": {"rural": 70},
    "bg": {"motorway": 140},
    "by": {"urban": 60, "motorway": 110},
    "ca-on": {"rural": 80},
    "ch": {"rural": 80, "trunk": 100, "motorway": 120},
    "de": {"rural": 100, "living_street": 7},
    "dk": {"rural": 80},
    "es": {"trunk": 90, "motorway": 120},
    "fi": {"rural": 80, "motorway": 120},
    "fr": {"rural": 80},
    "gb": {"urban": 48, "motorway": 113},
    "lv": {"living_street": 20},
    "nl": {"rural": 80, "trunk": 100},
    "no": {"rural": 80, "motorway": 110},
    "ph": {"urban": 40, "rural": 80, "motorway": 100},
    "pl": {"expressway": 120, "motorway": 140},
    "pt": {"trunk": 100, "motorway": 120},
    "ro": {"trunk": 100},
    "ru": {"urban": 60, "motorway": 110, "living_street": 20},
    "se": {"rural": 70, "motorway": 110},
    "uk": {"urban": 48, "motorway": 113},
    "za": {"urban": 60, "rural": 100, "motorway": 120},
}
"""In km/h, by the code of a country or of a region."""
_KMH_PER_UNIT = {"mph": 1.609344, "knots": 1.852}
_IMPLAUSIBLE_KMH = 400

_NUMBER = r"\d{1,9}(?:[.,]\d{1,9})?"
_METRES = re.compile(rf"({_NUMBER}) ?m?")
_FEET_AND_INCHES = re.compile(r"(\d{1,3})' ?(?:(\d{1,2})\")?")
_TONNES_PER_UNIT = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 0.90718474, "lt": 1.0160469, "lbs": 0.00045359237}
_WEIGHT = re.compile(rf"({_NUMBER}) ?({'|'.join(_TONNES_PER_UNIT)})")
_CLOCK_DURATION = re.compile(r"(?P<hours>\d{1,4}):(?P<minutes>\d\d?)(?::(?P<seconds>\d\d?))?")
_MINUTES_DURATION = re.compile(rf"(?P<minutes>{_NUMBER})(?: ?min)?")
_ISO_DURATION = re.compile(
    rf"P(?:(?P<days>{_NUMBER})D)?(?:T(?:(?P<hours>{_NUMBER})H)?(?:(?P<minutes>{_NUMBER})M)?(?:(?P<seconds>{_NUMBER})S)?)?"
)
_SECONDS_PER_UNIT = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


def _number(text: str) -> float:
    return float(text.replace(",", "."))


@functools.lru_cache(maxsize=4096)
def limit(text: str) -> float | None:
    """The speed limit that a tag gives, in km/h, or None. Of several, the lowest counts."""
    text = text.casefold()
    kmh_per_unit = next((factor for unit, factor in _KMH_PER_UNIT.items() if unit in text), 1)
    speeds = []
    # Limits are listed as 50;70, by lane as 50|70, or in a layer as a Python list, ['50', '70'].
    for part in re.split(r"[;|]|['\"], ", text):
        if number := re.search(r"\d+(?:[.,]\d+)?", part):
            speeds.append(_number(number[0]) * kmh_per_unit)
        elif zone_limit := _zone_limit(part.strip(" []'\"")):
            speeds.append(zone_limit)
    return min((speed for speed in speeds if 0 < speed < _IMPLAUSIBLE_KMH), default=None)


def _zone_limit(text: str) -> int | None:
    region, _, zone = text.rpartition(":")
    country = region.partition("-")[0]
    for code in (region, country):
        if zone in _NATIONAL_LIMITS.get(code, ()):
            return _NATIONAL_LIMITS[code][zone]
    return _ZONE_LIMITS.get(zone)


def metres(text: str) -> float | None:
    """A size, such as 2.1 or 6'6", in metres. It is None for a word such as "default"."""
    if match := _METRES.fullmatch(text):
        return _number(match[1])
    if match := _FEET_AND_INCHES.fullmatch(text):
        feet, inches = match.groups(default="0")
        return 0.3048 * int(feet) + 0.0254 * int(inches)
    return None


def tonnes(text: str) -> float | None:
    """A weight, such as 3.5 or 4000 lbs, in tonnes. It is None for a word such as "none"."""
    if match := _WEIGHT.fullmatch(text):
        return _number(match[1]) * _TONNES_PER_UNIT[match[2]]
    return None


def seconds(text: str) -> float | None:
    """A ``duration``, in seconds, or None. Its forms are minutes, hh:mm, hh:mm:ss and those of ISO 8601."""
    for form in (_CLOCK_DURATION, _MINUTES_DURATION, _ISO_DURATION):
        if match := form.fullmatch(text.strip()):
            parts = match.groupdict(default="0")
            return sum(_number(count) * _SECONDS_PER_UNIT[unit] for unit, count in parts.items()) or None
    return None
