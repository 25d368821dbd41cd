"""Parse a heading into its quantity, basis and unit, in the spellings that laboratories use."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from flowsheet.io.fuels.vocabulary import BASIS_PATTERNS, ELEMENTS, PART_WORDS

PROXIMATE = ("volatile_matter", "fixed_carbon")
HEATING_VALUES = ("hhv", "lhv", "cv")
MOISTURES = ("moisture", "total_moisture", "sample_moisture", "solids")

# Conversion factors: one of each unit, in mass % or in J/kg.
PERCENT_IN = {"%": 1.0, "mg/kg": 1e-4, "g/kg": 0.1, "fraction": 100.0}
JOULES_PER_KG_IN = {"MJ/kg": 1e6, "kJ/kg": 1e3, "kcal/kg": 4186.8, "Btu/lb": 2326.0, "kWh/kg": 3.6e6, "kWh/t": 3.6e3}

# The names of each part besides those of `PART_WORDS`, in lower case and without accents.
# "cv" is a calorific value not stated to be gross or net.
_MORE_PART_WORDS = {
    "C": "tc|kohlenstoff|carbone|carbono|carbonio",
    "H": "h2|wasserstoff|hydrogene|hidrogeno|idrogeno",
    "O": "o2|sauerstoff|oxygene|oxigeno|ossigeno",
    "N": "n2|stickstoff|azote|nitrogeno|azoto",
    "S": "s t|schwefel|soufre|azufre|zolfo",
    "Cl": "cl2|chloride|chlor|chlore|cloro",
    "ash": "ashes|asche|cendres|ceniza|cenizas|ceneri",
    "volatile_matter": "vol|volatile|volatile matter|volatile matters|vol matter"
    "|fluchtige|fluchtige bestandteile|matieres volatiles|volatiles matter",
    "fixed_carbon": "fc|fixed carbon|fixedcarbon|fixed c|c fix|cfix|carbone fixe|carbono fijo",
    "moisture": "moist|water|h2o|humidity|wasser|feuchte|humidite|humedad|umidita",
    "total_moisture": "tm|m t",
    "sample_moisture": "im|inherent moisture|residual moisture|analytical moisture|hygroscopic moisture"
    "|moisture sample|sample moisture|moisture inherent|analysenfeuchte",
    "hhv": "ghv|hcv|gross|gross cv|cv gross|gross energy|higher|high|upper|q gr|qgr|q v gr|qv gr|q gr v|qgr v"
    "|pcs|brennwert|superieur|superior",
    "lhv": "nhv|lcv|net|nett|net cv|cv net|lower|low|q net|qnet|q p net|qp net|q net v|qnet v|qnet p|pci"
    "|heizwert|inferieur|inferior",
    "cv": "cv",
}
_PART_OF = {word: part for part, words in (*PART_WORDS.items(), *_MORE_PART_WORDS.items()) for word in words.split("|")}
# Symbols that could also mean something else. They count only if no unambiguous heading gives the same part.
_AMBIGUOUS_SYMBOLS = {
    "a": "ash",
    "v": "volatile_matter",
    "m": "moisture",
    "w": "moisture",
    "mt": "total_moisture",
    "st": "S",
    "ho": "hhv",
    "hs": "hhv",
    "hu": "lhv",
    "hi": "lhv",
}
# A symbol with its basis as a subscript, such as "Vdaf". These are ambiguous too: "Cd" could be cadmium.
_SUBSCRIPTED = re.compile(r"(?P<symbol>[mavchons]|vm|fc|st|cl|ash|[hl]hv|[gn]cv)(?P<basis>ar|ad|daf|db|d)")
_DRY_MATTER = re.compile(r"(dry (matter|solids)|total solids|dm|ts)( content)?\s*($|[(\[%,]|wt)")
_HEATING_VALUE = re.compile(
    r"\b(calorific|heating|heat|calorif\w+) values?\b|\bheat of combustion\b|\b(specific energy|energy content)\b"
    r"|\b(pouvoir|poder) calorifi\w+"
)
# Words that do not change which quantity a heading names.
_FILLER_WORDS = re.compile(
    r"\b(by )?diff(erence)?\b|\b(at )?const\w* (volume|pressure|v|p)\b|\b(at )?\d{3} ?(°|deg)? ?c?\b|gehalt\b"
    r"|\b(astm|iso|en|din)\b.*|\b(wt|w w|m m|weight|mass|ma|gew|content|total|in|of|on|the|an?(?= \w)|basis|base"
    r"|measured|calc|calculated|elemental|ultimate|proximate|analysis|mean|average|avg|by|as|teneur|taux|de"
    r"|(feed|feedstock|fuel|biomass|initial)(?= (moisture|ash)\b)|(?<=ash )yield)\b"
)


def _whole_word_patterns(patterns: Mapping[str, str]) -> dict[str, re.Pattern[str]]:
    """Return the patterns compiled so that none matches inside a longer word."""
    return {key: re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])") for key, pattern in patterns.items()}


def _per(numerator: str, denominator: str) -> str:
    """Return a pattern for a ratio of units, as in "mj/kg", "mj per kg" or "mj kg-1"."""
    return rf"(?:{numerator})(?: ?/ ?| per | )?(?:{denominator})(?: ?\^?-1)?"


# In order of trial: "dry ash-free" and "air-dried" before "dry".
_BASES = _whole_word_patterns(
    {
        "daf": r"[dm](\.a\.?|a\.)f|waf|(dry|moisture|water)[ ,&-]*(and )?ash[ -]?free|" + BASIS_PATTERNS["daf"],
        "ad": r"a\.?d\.?b?|air[ -]?dr(y|ied)|as[ -](determined|analy[sz]ed)|lufttrocken",
        "ar": r"a\.r\.?b?|ar\.b?|arb|a/r|fresh|as[ -]?(received|rec'?v?d|rec|fired|delivered|is)|roh|brut"
        r"|anlieferung\w*|humeda|" + BASIS_PATTERNS["ar"],
        "dry": r"d\.?m|d\.?w|d\.?s|mf|wf|ts|(oven[ -]|bone[ -])?dry (matter|solids|fuel)|(oven|bone)[ -]dry"
        r"|oven[ -]dried|(moisture|water)[ -]free|wasserfrei|trocken|sec|seca|" + BASIS_PATTERNS["dry"],
    }
)
_UNITS = _whole_word_patterns(
    {
        # Per mole, volume or energy, and so not a unit of a fuel analysis.
        "other": r"(mol|at|vol)\.? ?%(?! ?\w)|(mj|gj|kj|kwh|mg|g|kg) ?/ ?(n?m3|l|k?mol|mj|gj)|lb ?/ ?mmbtu",
        "MJ/kg": "|".join((_per("mj", "kg"), _per("gj", "t|tonne|mg"), _per("kj", "g"))),
        "kJ/kg": "|".join((_per("kj", "kg"), _per("j", "g"), _per("mj", "t"))),
        "kcal/kg": "|".join((_per("kcal", "kg"), _per("cal", "g"))),
        "Btu/lb": _per("btu", "lbm?"),
        "kWh/kg": "|".join((_per("kwh", "kg"), _per("mwh", "t|tonne"))),
        "kWh/t": _per("kwh", "t|tonne"),
        "mg/kg": "|".join(("ppmw?", _per("mg", "kg"), _per("[uμ]g", "g"), "g/t")),
        "%": r"m-%|%|(wt)?pct|per ?cent(age)?|g ?/ ?100 ?g",
        "g/kg": "|".join((_per("g", "kg"), _per("mg", "g"))),
        "fraction": "|".join((r"frac(tion)?s?|g/g", _per("kg", "kg"))),
    }
)
_WATER = r"\b[^;()]{0,50}?\b(moisture|water|h2o)\b"
_WITHOUT_WATER = re.compile(rf"\b(excl\w*|without|not incl\w*|corrected for){_WATER}")
_WITH_WATER = re.compile(rf"\b(incl?\w*){_WATER}")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
# Words for a spread or a limit, as opposed to a result.
_SPREAD = re.compile(
    r"±|\+/-|\b(s\.?d|st\.? ?d\w*|standard (dev\w*|error)|rsd|uncertaint\w+|error|min(imum)?|max(imum)?|median|range"
    r"|limits?|lo[dqr]|[mr]dl|spec|specification)\b"
)
# Headings over the names of samples, from the most descriptive to a mere identifier.
_NAME_HEADINGS = (
    r"((fuel|sample|material|biomass|feedstock|product) ?)?(name|description|designation)|bezeichnung|nom|nombre",
    r"fuels?|feedstocks?|biomass|materials?|species|brennstoff|combustible|biomasse|biomasa",
    r"samples?|probe|echantillon|muestra|(fuel|biomass|sample) type|type of \w+",
    r"((sample|lab|laboratory|client|fuel|your) ?)*(id|no|nr|number|code|ref|reference)",
)
ID_RANK = len(_NAME_HEADINGS) - 1
_STATISTIC = re.compile(
    r"(?:(?P<mean>mean|average|avg|ave|mittelwert|moyenne)|total|sum|count|s ?d|std?\.? ?dev\w*|std|standard dev\w*"
    r"|rsd|min|minimum|max|maximum|median|range)(?: values?| of .*| all.*)?\W*(?:\(.*\))?"
)
# Where a basis or unit may start after a sample's name.
_QUALIFIER_START = re.compile(r"\s*[(\[,]|\s+-\s|[ _](?=(?i:ar|ad|db|daf|dry|as.received)\b)")
_MAX_HEADING_LENGTH = 300  # characters; the rest is ignored
_MAX_NAME_LENGTH = 200  # characters that are searched for the end of a sample's name
_MAX_PART_WORDS = 6  # in the name of a part together with its symbol


class Label(NamedTuple):
    """What the headings say about a figure. Any field may be empty.

    Attributes:
        part: the quantity, such as "C", "ash" or "hhv".
        basis: "ar", "ad", "dry" or "daf".
        unit: a key of `PERCENT_IN` or `JOULES_PER_KG_IN`, or "other".
        includes_water: whether H or O includes that of the moisture; None if this is not stated.
        inherited: whether the basis is that of a whole row, column or group, which a moisture does not always follow.
        ambiguous: whether the figure gives way to another for the same part, being a bare symbol or a calculated value.
    """

    part: str = ""
    basis: str = ""
    unit: str = ""
    includes_water: bool | None = None
    inherited: bool = False
    ambiguous: bool = False

    def filled_from(self, other: "Label", specific: bool = False) -> "Label":
        """Return this label with its empty fields taken from `other`.

        `other` is a heading over several figures, whose unit is taken only if it suits this part. If `specific`, it is
        another cell about this figure alone.
        """
        unit = self.unit
        if not unit and (specific or other.unit in units_for(self.part)):
            unit = other.unit
        inherited = self.inherited
        if not self.basis:
            inherited = bool(other.basis) and not specific
        return self._replace(
            basis=self.basis or other.basis,
            unit=unit,
            includes_water=other.includes_water if self.includes_water is None else self.includes_water,
            inherited=inherited,
        )


def units_for(part: str) -> Mapping[str, float]:
    """Return the units in which a part may be given, with their conversion factors."""
    return JOULES_PER_KG_IN if part in HEATING_VALUES else PERCENT_IN


def _normalised(text: str) -> str:
    """Return text in lower case, without accents or underscores, and with single spaces."""
    text = text[:_MAX_HEADING_LENGTH].replace("\u2212", "-").replace("·", " ").replace("º", "°")
    decomposed = unicodedata.normalize("NFKD", text)
    unaccented = "".join(character for character in decomposed if not unicodedata.combining(character))
    return " ".join(unaccented.casefold().replace("_", " ").split())


def _extract(patterns: Mapping[str, re.Pattern[str]], text: str) -> tuple[list[str], str]:
    """Return the keys of the patterns that occur in the text, and the text without them."""
    keys = []
    for key, pattern in patterns.items():
        text, count = pattern.subn(" ", text)
        if count:
            keys.append(key)
    return keys, text


def _words(text: str) -> str:
    """Return the words of some text, without punctuation."""
    return " ".join(re.findall(r"[^\W_]+", text))


def _split_qualifiers(text: str) -> tuple[Label, str]:
    """Return a label with the basis, unit and remark on moisture in normalised text, and the rest of the text."""
    text, exclusions = _WITHOUT_WATER.subn(" ", text)
    text, inclusions = _WITH_WATER.subn(" ", text)
    includes_water = None
    if exclusions:
        includes_water = False
    elif inclusions:
        includes_water = True

    text = re.sub(r"[(\[]-[)\]]", " fraction ", text).replace("%", " % ")
    units, text = _extract(_UNITS, text)
    bases, text = _extract(_BASES, text)
    if not bases:
        # A basis may be a single letter at the end, as in "C (d)".
        letter = re.search(r"(?:^|[ ,(\[])(d|r)[)\]\s]*$", text)
        if letter:
            bases = ["dry" if letter[1] == "d" else "ar"]
            text = text[: letter.start(1)] + text[letter.end(1) :]

    basis = bases[0] if len(bases) == 1 else ""
    unit = units[0] if units else ""
    return Label(basis=basis, unit=unit, includes_water=includes_water), text


def _qualifiers_in(text: str) -> Label:
    label, _ = _split_qualifiers(text)
    return label


@lru_cache(maxsize=4096)
def label_of(text: str) -> Label:
    """Return the part, basis and unit that a heading states.

    >>> label_of("Gross calorific value [kcal/kg, a.r.]")[:3], label_of("Ash fusion (°C)").part
    (('hhv', 'ar', 'kcal/kg'), '')
    """
    normalised = _normalised(text)
    if _DRY_MATTER.match(normalised):
        return Label("solids", unit=_qualifiers_in(normalised).unit)
    normalised = re.sub(r"^vol\W* ?(?=%)", "volatiles ", normalised)  # at the start, "Vol %" is not a unit
    if re.match(r"Ad\b", text):
        normalised = "a d" + normalised[2:]  # with this capital it is the dry ash, and not "air-dried"
    label, rest = _split_qualifiers(normalised)
    if _SPREAD.search(rest):
        return label

    outside_brackets = _words(_BRACKETS.sub(" ", rest))
    outside_brackets, names_heating_value = _HEATING_VALUE.subn(" ", outside_brackets)
    name = _words(_FILLER_WORDS.sub(" ", outside_brackets))
    part = _part_named(name)
    ambiguous = text.strip() == "n"  # in lower case, it may be the number of samples
    if names_heating_value or part == "cv":
        # In %, "CV" is a coefficient of variation.
        part = "" if label.unit == "%" else _kind_of_heating_value(part, name, rest)
    elif part in HEATING_VALUES and name in ("high", "higher", "upper", "low", "lower"):
        part = ""
    elif not part:
        if subscripted := _SUBSCRIPTED.fullmatch(name):
            part = _part_or_symbol(subscripted["symbol"])
            label = label._replace(basis=label_of(subscripted["basis"]).basis)
            ambiguous = True
        elif name in _AMBIGUOUS_SYMBOLS:
            part = _AMBIGUOUS_SYMBOLS[name]
            ambiguous = True

    if part == "moisture":
        part = _kind_of_moisture(_words(rest))
    if part in HEATING_VALUES and re.search(r"\bcalc(ulated)?\b", rest):
        ambiguous = True  # it gives way to a measured one
    if ambiguous and label.unit in ("mg/kg", "other"):
        part = ""
    return label._replace(part=part, ambiguous=ambiguous)


def _kind_of_heating_value(part: str, name: str, heading: str) -> str:
    """Return "hhv", "lhv" or "cv" for a heading that mentions a heating value, or "" if it names something else.

    `name` is what the heading says besides "heating value", and `part` is the part of that name, if any.
    """
    kinds = {_PART_OF.get(word, "") for word in _words(heading).split()} & {"hhv", "lhv"}
    if len(kinds) == 1:
        return kinds.pop()
    if part in HEATING_VALUES:
        return part
    return "" if name else "cv"


def _kind_of_moisture(heading: str) -> str:
    """Return which of `MOISTURES` a heading names, or "" for free or surface moisture."""
    if re.search(r"\b(free|surface)\b", heading):
        return ""
    if "total" in heading:
        return "total_moisture"
    if re.search(r"\b(inherent|residual|analysis)\b", heading) and "proximate" not in heading:
        return "sample_moisture"
    return "moisture"


def hinted_at(text: str) -> str:
    """Return "moisture" or "HHV" for a heading that seems to be about one, even if it cannot be parsed; else ""."""
    label, rest = _split_qualifiers(_normalised(text))
    if label.unit in JOULES_PER_KG_IN or _HEATING_VALUE.search(rest) or re.search(r"\b([hl]hv|[gn]cv)\b", rest):
        return "HHV"
    if label_of(text).part in MOISTURES or re.search(r"moist|humid|feucht|\bmc\b", rest):
        return "moisture"
    return ""


def _part_or_symbol(name: str) -> str:
    return _PART_OF.get(name) or _AMBIGUOUS_SYMBOLS.get(name, "")


def _part_named(name: str) -> str:
    """Return the part with a name, or "" if there is none. The name may have its symbol beside it: "carbon c"."""
    if name in _PART_OF:
        return _PART_OF[name]
    words = name.split()[:_MAX_PART_WORDS]
    for split in range(1, len(words)):
        first = _part_or_symbol(" ".join(words[:split]))
        second = _part_or_symbol(" ".join(words[split:]))
        if first and (first == second or (first in MOISTURES and second in MOISTURES)):
            return first
    return ""


@lru_cache(maxsize=4096)
def qualifier_of(text: str) -> Label | None:
    """Return the label of a cell that holds only a basis, a unit or a word such as "Result"; None if it holds more."""
    label, rest = _split_qualifiers(_normalised(text))
    rest = _FILLER_WORDS.sub("", _words(rest))
    rest = re.sub(r"\b(results?|values?|wert|ergebnis)\b", "", rest)
    return None if rest.strip() else label


def name_and_qualifier(text: str) -> tuple[str, Label]:
    """Return the name and the label in "Pine (dry)" or "Pine, daf". In "Dry straw", both words are the name."""
    label = qualifier_of(text)
    if label and (label.basis or label.unit or re.match("(?i)result|value|wert|erg", text)):
        return "", label
    if re.search(r"(?i)(fresh|wet|dried)\W*$", text):
        return text, Label()  # these words describe the fuel, not its analysis
    for match in _QUALIFIER_START.finditer(text[:_MAX_NAME_LENGTH]):
        name = text[: match.start()]
        label = qualifier_of(text[match.start() :])
        if name and label and (label.basis or label.unit):
            return name, label
    return text, Label()


@lru_cache(maxsize=4096)
def name_rank(text: str) -> int | None:
    """Return the rank of a heading as a source of sample names, 0 being the best; None if it does not head names."""
    words = _words(_normalised(text))
    return next((rank for rank, pattern in enumerate(_NAME_HEADINGS) if re.fullmatch(pattern, words)), None)


def is_basis_heading(text: str) -> bool:
    """Return whether a heading stands over bases, as "HHV basis" does. "Dry basis" states a basis instead."""
    words = _words(_normalised(text))
    return bool(re.fullmatch(r"(\w+ )?(basis|base|state|bezug\w*)( of \w+)?", words)) and not label_of(text).basis


def is_auxiliary(text: str) -> bool:
    """Return whether a heading marks something other than results: a spread, a limit, a method or a unit."""
    heading = _normalised(text)
    if _SPREAD.search(heading):
        return True
    return bool(re.match(r"(test )?(method\w*|standard|norm|units?|einheit|u|n)\W*$", heading))


def statistic(name: str) -> str:
    """Return "mean" or "other" for a name that marks a summary of samples, and "" for the name of a sample."""
    match = _STATISTIC.fullmatch(name.casefold())
    if not match:
        return ""
    return "mean" if match["mean"] else "other"


# The words by which a title or footnote refers to parts. Each key lists those parts, separated by spaces.
_SCOPES = _whole_word_patterns(
    {
        " ".join(ELEMENTS): r"ultimate|elemental|chno?s?o?|elementaranalyse",
        " ".join((*PROXIMATE, "ash")): r"proximate|immediatanalyse",
        " ".join(HEATING_VALUES): r"(calorific|heating) values?|[hl]hv|[gn]?cv",
        "ash": r"ash",
        "volatile_matter": r"volatiles?|vm",
        "moisture": r"moisture",
        **{element: element.casefold() for element in ELEMENTS},
    }
)
# Signs that a word such as "dry" is a basis, and does not describe the fuel.
_STATES_BASIS = re.compile(r"basis|%|/|as.received|free|matter|weight|\b(d\.?b|daf|maf|ar|adb?|values?|results?)\b|\(")


def statements(text: str) -> list[tuple[str, Label]]:
    """Return what a title or footnote says, as pairs of a part and a label. The part "" stands for all parts.

    >>> [(part, label.basis) for part, label in statements("Ash on dry basis; all else daf. Dry pine logs.")]
    [('ash', 'dry'), ('', 'daf')]
    """
    qualifier = qualifier_of(text)
    if qualifier is not None and not re.search("(?i)ultimate|proximate|elemental", text):
        return [("", qualifier)]
    stated: list[tuple[str, Label]] = []
    for sentence in re.split(r";|(?<=\w\w)\. ", _normalised(text)):
        parts: list[str] = []  # named since the last basis or unit, as in "C, H and N on dry basis"
        for clause in re.split(r",(?! ?ash.free)(?![^()]*\))|(?=\bexcept\b)", sentence):
            label, rest = _split_qualifiers(clause)
            if _is_legend(clause) or not _STATES_BASIS.search(clause):
                label = label._replace(basis="")
            scopes, _ = _extract(_SCOPES, rest.replace("°c", ""))
            parts += " ".join(scopes).split()
            if label.includes_water is not None:
                stated += [(element, Label(includes_water=label.includes_water)) for element in "HO"]
            elif label != Label():
                stated += [(part, label) for part in parts or [""]]
                parts = []
    return stated


def _is_legend(clause: str) -> bool:
    """Return whether a clause only explains an abbreviation, as "ar = as received" does."""
    sides = re.split("[=:]", clause)
    return len(sides) == 2 and all(_qualifiers_in(side).basis for side in sides)
