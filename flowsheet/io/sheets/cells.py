"""Numbers as they are typed in cells: decimal commas, grouped thousands, detection limits and trailing units."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from flowsheet.errors import InputError

_MISSING = frozenset({"", "nd", "na", "n/a", "#n/a", "nm", "nr", "nan", "null", "none", "notdetermined", "notmeasured"})
_DASHES = " .-\u2013\u2014\u2212"
_GROUPING = " '\u2019\u00a0\u2009\u202f"
_NUMBER = re.compile(
    rf"""(?P<below>[<≤]=?)?\s*(?P<sign>[-+\u2212])?
    (?P<digits>(?:\d{{1,3}}(?:[{_GROUPING}]\d{{3}})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*\.?|[.,]\d+))(?P<power>[eE][-+]?\d+)?
    \s*(?:(?:±|\+/?-)\s*[\d.,]+)?\s*\**\s*(?P<unit>(?:[%°]|[^\W\d]).{{0,30}})?""",
    re.VERBOSE,
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


class Exact(str):
    """A workbook's true number, as text. Its point is a decimal point, whatever the cells around it use."""

    __slots__ = ()


class Reading(NamedTuple):
    """A number, any unit typed after it, and whether it is a detection limit such as `<0.02`."""

    value: float
    unit: str = ""
    below: bool = False


def is_blank(text: str) -> bool:
    """Say whether a cell is empty or a dash."""
    return not text.strip(_DASHES)


def is_missing(text: str) -> bool:
    """Say whether a cell is blank, a dash, or a word such as `n.d.`."""
    return is_blank(text) or text.casefold().replace(".", "").replace(" ", "") in _MISSING


def is_number(text: str) -> bool:
    """Say whether a cell holds a number in any convention, with no unit but `%`."""
    match = _NUMBER.fullmatch(text)
    return match is not None and match["unit"] in (None, "%")


def decimal_mark(cells: Iterable[str]) -> str:
    """Give the decimal mark that the cells prove: ".", ",", both (".,") or none ("")."""
    marks: set[str] = set()
    for text in cells:
        if (("," in text and "," not in marks) or ("." in text and "." not in marks)) and is_number(text):
            digits = re.search(r"[\d.,]+", text)
            marks.add(_proven_mark(digits[0]) if digits else "")
    return "".join(mark for mark in ".," if mark in marks)


def read_cell(text: str, decimal: str) -> Reading | None:
    """Read a cell, or give None for a missing value. `decimal` settles `1,234`, and is "" if it is not known.

    >>> read_cell("19.850", ","), read_cell("< 0,02 %", "")
    (Reading(value=19850.0, unit='', below=False), Reading(value=0.02, unit='%', below=True))
    """
    decimal = "." if isinstance(text, Exact) else decimal
    if decimal == "." and len(text) < 20 and text.replace(".", "", 1).isdecimal():
        return Reading(float(text))
    match = _NUMBER.fullmatch(text)
    if match is None:
        if is_missing(text):
            return None
        raise InputError(f"{text[:40]!r} is not a number")
    digits = re.sub(f"[{_GROUPING}]", "", match["digits"])
    mark = _proven_mark(digits) or decimal
    if not mark and not digits.isdecimal():
        if not match["power"]:
            raise InputError(f"{text!r} could hold a decimal mark or a thousands separator; write it another way")
        mark = "," if "," in digits else "."
    whole, _, decimals = digits.partition(mark or ".")
    grouping = _OTHER[mark or "."]
    if (decimals and not decimals.isdecimal()) or (grouping in whole and not _GROUPED[grouping].fullmatch(whole)):
        raise InputError(f"{text[:40]!r} is not a number")
    value = float(f"{whole.replace(grouping, '')}.{decimals}{match['power'] or ''}")
    if math.isinf(value):
        raise InputError(f"{text[:40]!r} is too large a number")
    return Reading(value if match["sign"] in (None, "+") else -value, match["unit"] or "", bool(match["below"]))


def _proven_mark(digits: str) -> str:
    """Give the decimal mark that some digits must have, or "" if `1,234` or `1234` leaves it open."""
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return ""
    if _GROUPED[marks[-1]].fullmatch(digits):
        return _OTHER[marks[-1]] if len(marks) > 1 else ""
    return marks[-1] if marks.count(marks[-1]) == 1 else ""
