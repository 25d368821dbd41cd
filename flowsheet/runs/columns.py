"""Parse a header in a table of runs into the quantity that its column holds, its basis and its unit."""

import re
import unicodedata
from typing import NamedTuple

from flowsheet.errors import InputError
from flowsheet.io.fuels.vocabulary import BASIS_PATTERNS, ELEMENTS, PART_WORDS
from flowsheet.runs import tar
from flowsheet.runs.run import GASES, MEASURES

ANALYSIS = (*ELEMENTS, "ash", "volatile_matter")
FUEL_MEASURES = {**dict.fromkeys((*ANALYSIS, "moisture"), ("share",)), "hhv": ("J/kg",), "lhv": ("J/kg",)}
TEXT_KEYS = ("name", "fuel_name", "agent", "gas_basis")  # the columns that hold text

_FUEL = "(fuel|feed|feedstock|biomass|wood)"
_FLOW = "(mass|volume)?(flow|feed)?(rate)?"
_T = "(t|temp|temperature)"
_GAS = "(product|producer|syn)?gas"
# Matched against a header's words, joined and in lower case, without its basis and unit.
_NAMES = {
    "name": "(run|test|experiment|exp|trial|case)(id|no|number|name)?|id|name",
    "fuel_name": f"{_FUEL}(name|type)?",
    "agent": "(gasifying|gasification)?(agent|medium)|oxidant",
    "gas_basis": "(compare|gas)basis",
    "T": f"(bed|reactor|gasifier|gasification)?{_T}|{_T}(bed|reactor|gasifier)",
    "gas_T": f"({_GAS}|({_GAS})?(exit|outlet)){_T}|{_T}(gas|exit|outlet|out)",
    "air_T": f"(inlet)?(air|oxygen)(inlet)?{_T}|{_T}air",
    "steam_T": f"steam(inlet)?{_T}|{_T}steam",
    "P": "(bed|reactor|gasifier)?(p|pressure)",
    "equivalence_ratio": "er|equivalenceratio(er)?|air(factor|ratio)|lambda|λ",
    "steam_ratio": f"sbr?|steam(to)?{_FUEL}(ratio)?|steamratio",
    "fuel_flow": f"{_FUEL}{_FLOW}|{_FUEL}consumption",
    "air_flow": f"air{_FLOW}",
    "oxygen_flow": f"(oxygen|o2){_FLOW}",
    "steam_flow": f"steam{_FLOW}",
    "gas_flow": f"{_GAS}{_FLOW}",
    "gas_yield": f"{_GAS}(yield)?",
    "water_flow": f"(water|condensate){_FLOW}",
    "char_flow": f"(char|flyash|residue){_FLOW}",
    "char_yield": "char(yield)?",
    "char_carbon": "(char|flyash|residue)(carbon|c)|(carbon|c)in(char|flyash|residue)",
    "tar": "(total)?tars?(content|loading|concentration)?",
    "tar_flow": f"tar{_FLOW}",
    "heat_loss": "(heat|wall)loss",
    **{gas: gas.casefold() for gas in GASES},
    "C2H4": "c2h[4nxym]|ethylene|ethene",
    "CH4": "ch4|methane",
    "CO": "co|carbonmonoxide",
    "CO2": "co2|carbondioxide",
    **{name: rf"(\d*|[omp]*|alpha){name}s?" for name in tar.FORMULAS},
    # A fuel property may be followed by "content", unless it is "mc", which already says so.
    **{part: f"{_FUEL}?({words})((?<!mc)content)?" for part, words in PART_WORDS.items()},
}
# In order of trial: "dry N2-free" and "dry ash-free" before "dry".
_BASES = {
    "nitrogen_free": r"(dry,? )?(n2|nitrogen)[ -]?free|inert[ -]free",
    "daf": r"dry,? (and )?ash[ -]free|" + BASIS_PATTERNS["daf"],
    "dry": r"d\.?b\.|" + BASIS_PATTERNS["dry"],
    "ar": r"a\.r\.|w\.?b\.|as[ -](received|fed)|" + BASIS_PATTERNS["ar"],
}
# Headers may be all in one case, so the case of these units is restored. Not so `mW` and `Mg`: case is their meaning.
_UNITS = "h|hr|min|s|g|kg|t|odt|K|kW|kJ|MJ|Pa|kPa|bar|barg|atm|NL|kmol|mol|ppm"
_PROPER_CASE = {unit.casefold(): unit for unit in _UNITS.split("|")}
# Substitutions, made in order, that turn a unit as people write it into one that `parse` accepts.
_UNIT_SPELLINGS = {
    r"^MG/": "mg/",
    r"(?i)^(wt|vol|mol|mass|v|w)?\.? ?(%|pct|percent) ?(wt|vol|mol|v/v|w/w|v)?\.?$": "%",
    r"(?i)^(-|fraction|(mole|mol|mass) fraction)$": "dimensionless",
    r"(?i)^(deg\.? ?|[°o] ?)?C$": "degC",
    r"(?i)^(deg\.? ?|° ?)F$": "degF",
    r"(?i) per ": "/",
    r"(?i)\b(nm\^?3|m3n)\b": "Nm3",
    r"\bN[lL]\b": "mNm3",
    r"(?i)/(kg|Nm3) (fuel|feed|biomass|gas)$": r"/\1",
    r" (\w+)\^?[-\u2212]1$": r"/\1",
}


class Interpretation(NamedTuple):
    """One way to read a header. `unit` and `basis` are empty where it states none."""

    key: str
    unit: str
    basis: str


def measures(key: str) -> tuple[str, ...]:
    """Return the measures, such as "kg/s" or "share", in which a column of numbers may be held."""
    return MEASURES.get(key) or FUEL_MEASURES[key]


def split_basis(text: str) -> tuple[str, str]:
    """Return the text without any words for a basis, and the first basis that it states, or "" if it states none."""
    first_basis = ""
    for basis, pattern in _BASES.items():
        text, count = re.subn(rf"(?i)(?<![^\W_])({pattern})( basis)?(?![^\W_])", " ", text)
        if count and not first_basis:
            first_basis = basis
    return text, first_basis


def candidates(header: str) -> list[Interpretation]:
    """Return the ways to read a header, longest name first. The unit tells `Oxygen (wt%)` from `Oxygen (Nm3/h)`.

    >>> candidates("feed_LHV_MJ_per_kg_wet")[0]
    Interpretation(key='lhv', unit='MJ/kg', basis='ar')
    """
    text = unicodedata.normalize("NFKC", header).replace("%", "% ")
    text, basis = split_basis(re.sub(r"[_()\[\],;:]| / ", " ", text))
    words = text.split()
    interpretations = []
    for name_length in range(len(words), 0, -1):
        name = "".join(words[:name_length])
        if "%" in name:
            continue
        name = re.sub(r"\W", "", name).casefold()
        unit = _standard_unit(" ".join(words[name_length:]))
        for key, pattern in _NAMES.items():
            if re.fullmatch(pattern, name):
                interpretations.append(Interpretation(key, unit, basis))
    return interpretations


def _standard_unit(unit: str) -> str:
    """Return a unit from a header in the spelling that `parse` accepts."""
    unit = re.sub(r"[A-Za-z]+", lambda word: _PROPER_CASE.get(word[0].casefold(), word[0]), unit)
    for pattern, spelling in _UNIT_SPELLINGS.items():
        unit = re.sub(pattern, spelling, unit)
    return unit


def agent_named(text: str) -> str:
    """Return the `Run.agent` for a gasifying agent as people write it, such as `Air + steam` or `steam/O2`."""
    spelt_out = text.casefold().replace("o2", "oxygen").replace("h2o", "steam")
    words = set(re.findall(r"[^\W_]+", spelt_out)) - {"and"}
    if not words or words - {"air", "oxygen", "steam"}:
        raise InputError(f"the agent {text!r} is not air, oxygen, steam or a mixture of them")
    if "air" in words:
        words.discard("oxygen")  # enriched air counts as air
    return "_".join(word for word in ("air", "oxygen", "steam") if word in words)
