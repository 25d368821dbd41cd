"""Numbers as they are typed in cells: decimal commas, grouped thousands, detection limits and trailing units."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from flowsheet.errors import InputError

_MISSING = frozenset({"", "nd", "na", "n/a", "#n/a", "nm", "nr", "nan", "null", "none", "notdetermined", "notmeasured"})
_DASHES = " .-\u2013\u2014\u2212"
_THOUSANDS_SEPARATORS = " '\u2019\u00a0\u2009\u202f"  # besides the point and the comma
_NUMBER = re.compile(
    rf"""(?P<below>[<≤]=?)?\s*(?P<sign>[-+\u2212])?
    (?P<digits>(?:\d{{1,3}}(?:[{_THOUSANDS_SEPARATORS}]\d{{3}})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*\.?|[.,]\d+))
    (?P<power>[eE][-+]?\d+)?
    \s*(?:(?:±|\+/?-)\s*[\d.,]+)?\s*\**\s*(?P<unit>(?:[%°]|[^\W\d]).{{0,30}})?""",
    re.VERBOSE,
)
# Whole numbers whose thousands are separated by a point or by a comma.
_GROUPED_BY = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}
_MAX_PLAIN_LENGTH = 20  # a plain number shorter than this is converted without the regular expression


class Exact(str):
    """A numeric cell of a workbook, as text. Its point is a decimal point, whatever the cells around it use."""

    __slots__ = ()


class Reading(NamedTuple):
    """A number, any unit typed after it, and whether it is a detection limit such as `<0.02`."""

    value: float
    unit: str = ""
    below: bool = False


def is_blank(text: str) -> bool:
    """Return whether a cell is empty or a dash."""
    return not text.strip(_DASHES)


def is_missing(text: str) -> bool:
    """Return whether a cell is blank, a dash, or a word such as `n.d.`."""
    return is_blank(text) or text.casefold().replace(".", "").replace(" ", "") in _MISSING


def is_number(text: str) -> bool:
    """Return whether a cell holds a number in any convention, with no unit but `%`."""
    match = _NUMBER.fullmatch(text)
    return match is not None and match["unit"] in (None, "%")


def decimal_mark(cells: Iterable[str]) -> str:
    """Return the decimal marks that the cells unambiguously use: ".", ",", both (".,") or none ("")."""
    marks: set[str] = set()
    for text in cells:
        has_new_mark = ("," in text and "," not in marks) or ("." in text and "." not in marks)
        if has_new_mark and is_number(text):
            digits = re.search(r"[\d.,]+", text)
            if digits:
                marks.add(_proven_mark(digits[0]))
    return "".join(mark for mark in ".," if mark in marks)


def read_cell(text: str, decimal: str) -> Reading | None:
    """Return the number in a cell, or None if it is missing. Raise `InputError` if the cell holds anything else.

    `decimal` is the file's decimal mark, or "" if that is not known. It decides how `1,234` is read.

    >>> read_cell("19.850", ","), read_cell("< 0,02 %", "")
    (Reading(value=19850.0, unit='', below=False), Reading(value=0.02, unit='%', below=True))
    """
    if isinstance(text, Exact):
        decimal = "."
    if decimal == "." and len(text) < _MAX_PLAIN_LENGTH and text.replace(".", "", 1).isdecimal():
        return Reading(float(text))
    match = _NUMBER.fullmatch(text)
    if match is None:
        if is_missing(text):
            return None
        raise InputError(f"{text[:40]!r} is not a number")
    value = _magnitude(match, decimal)
    if match["sign"] not in (None, "+"):
        value = -value
    return Reading(value, match["unit"] or "", below=bool(match["below"]))


def _magnitude(match: re.Match[str], decimal: str) -> float:
    """Return the unsigned value of a cell that matches `_NUMBER`."""
    text = match.string
    digits = re.sub(f"[{_THOUSANDS_SEPARATORS}]", "", match["digits"])
    mark = _proven_mark(digits) or decimal
    if not mark and not digits.isdecimal():
        if not match["power"]:
            raise InputError(f"{text!r} could hold a decimal mark or a thousands separator; write it another way")
        mark = "," if "," in digits else "."
    mark = mark or "."
    whole, _, decimals = digits.partition(mark)
    separator = _OTHER_MARK[mark]
    has_bad_decimals = bool(decimals) and not decimals.isdecimal()
    has_bad_groups = separator in whole and not _GROUPED_BY[separator].fullmatch(whole)
    if has_bad_decimals or has_bad_groups:
        raise InputError(f"{text[:40]!r} is not a number")
    value = float(f"{whole.replace(separator, '')}.{decimals}{match['power'] or ''}")
    if math.isinf(value):
        raise InputError(f"{text[:40]!r} is too large a number")
    return value


def _proven_mark(digits: str) -> str:
    """Return the decimal mark that some digits must have, or "" if they leave it open, as `1,234` and `1234` do."""
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return ""
    last = marks[-1]
    if _GROUPED_BY[last].fullmatch(digits):
        # A mark that is repeated, as in 1,234,567, can only separate thousands.
        return _OTHER_MARK[last] if len(marks) > 1 else ""
    return last if marks.count(last) == 1 else ""
