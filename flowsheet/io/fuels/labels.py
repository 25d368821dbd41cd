"""What a heading says: the quantity, its basis and its unit, in the spellings that laboratories use."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

ELEMENTS = ("C", "H", "O", "N", "S", "Cl")
PROXIMATE = ("volatile_matter", "fixed_carbon")
HEATS = ("hhv", "lhv", "cv")
MOISTURES = ("moisture", "total_moisture", "sample_moisture", "solids")

PERCENT_IN = {"%": 1.0, "mg/kg": 1e-4, "g/kg": 0.1, "fraction": 100.0}
JOULES_PER_KG_IN = {"MJ/kg": 1e6, "kJ/kg": 1e3, "kcal/kg": 4186.8, "Btu/lb": 2326.0, "kWh/kg": 3.6e6, "kWh/t": 3.6e3}

_PARTS = {
    "C": "c|carbon|tc|kohlenstoff|carbone|carbono|carbonio",
    "H": "h|h2|hydrogen|wasserstoff|hydrogene|hidrogeno|idrogeno",
    "O": "o|o2|oxygen|sauerstoff|oxygene|oxigeno|ossigeno",
    "N": "n|n2|nitrogen|stickstoff|azote|nitrogeno|azoto",
    "S": "s|s t|sulphur|sulfur|schwefel|soufre|azufre|zolfo",
    "Cl": "cl|cl2|chlorine|chloride|chlor|chlore|cloro",
    "ash": "ash|ashes|asche|cendres|ceniza|cenizas|ceneri",
    "volatile_matter": "vm|vol|volatile|volatiles|volatile matter|volatile matters|vol matter|volatilematter"
    "|fluchtige|fluchtige bestandteile|matieres volatiles|volatiles matter",
    "fixed_carbon": "fc|fixed carbon|fixedcarbon|fixed c|c fix|cfix|carbone fixe|carbono fijo",
    "moisture": "moisture|moist|mc|water|h2o|humidity|wasser|feuchte|humidite|humedad|umidita",
    "total_moisture": "tm|m t",
    "sample_moisture": "im|inherent moisture|residual moisture|analytical moisture|hygroscopic moisture"
    "|moisture sample|sample moisture|moisture inherent|analysenfeuchte",
    "hhv": "hhv|gcv|ghv|hcv|gross|gross cv|cv gross|gross energy|higher|high|upper|q gr|qgr|q v gr|qv gr|q gr v|qgr v"
    "|pcs|brennwert|superieur|superior",
    "lhv": "lhv|ncv|nhv|lcv|net|nett|net cv|cv net|lower|low|q net|qnet|q p net|qp net|q net v|qnet v|qnet p|pci"
    "|heizwert|inferieur|inferior",
    "cv": "cv",
}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words.split("|")}
# Symbols that may as well mean something else, such as cadmium. They count only if nothing plainer gives the part.
_DOUBTFUL = {"a": "ash", "v": "volatile_matter", "m": "moisture", "w": "moisture", "mt": "total_moisture"}
_DOUBTFUL |= {"st": "S", "ho": "hhv", "hs": "hhv", "hu": "lhv", "hi": "lhv"}
_SUBSCRIPTED = re.compile(r"([mavchons]|vm|fc|st|cl|ash|[hl]hv|[gn]cv)(ar|ad|daf|db|d)")
_HEAT = re.compile(
    r"\b(calorific|heating|heat|calorif\w+) values?\b|\bheat of combustion\b|\b(specific energy|energy content)\b"
    r"|\b(pouvoir|poder) calorifi\w+"
)
_NOISE = re.compile(
    r"\b(by )?diff(erence)?\b|\b(at )?const\w* (volume|pressure|v|p)\b|\b(at )?\d{3} ?(°|deg)? ?c?\b|gehalt\b"
    r"|\b(astm|iso|en|din)\b.*|\b(wt|w w|m m|weight|mass|ma|gew|content|total|in|of|on|the|an?(?= \w)|basis|base"
    r"|measured|calc|calculated|elemental|ultimate|proximate|analysis|mean|average|avg|by|as|teneur|taux|de"
    r"|(feed|feedstock|fuel|biomass|initial)(?= (moisture|ash)\b)|(?<=ash )yield)\b"
)


def _any_of(patterns: Mapping[str, str]) -> list[tuple[str, re.Pattern[str]]]:
    return [(key, re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])")) for key, pattern in patterns.items()]


def _per(top: str, bottom: str) -> str:
    return rf"(?:{top})(?: ?/ ?| per | )?(?:{bottom})(?: ?\^?-1)?"


# In order of trial: "dry ash-free" and "air-dried" before "dry".
_BASES = _any_of(
    {
        "daf": r"d\.?a\.?f|m\.?a\.?f|waf|(dry|moisture|water)[ ,&-]*(and )?ash[ -]?free",
        "ad": r"a\.?d\.?b?|air[ -]?dr(y|ied)|as[ -](determined|analy[sz]ed)|lufttrocken",
        "ar": r"a\.?r\.?b?|w\.?b|a/r|wet|fresh|as[ -]?(received|rec'?v?d|rec|fired|delivered|is)|roh|brut"
        r"|anlieferung\w*|humeda",
        "dry": r"d\.?b|d\.?m|d\.?w|d\.?s|mf|wf|ts|(oven[ -]|bone[ -])?dry( matter| solids| fuel)?|oven[ -]dried"
        r"|(moisture|water)[ -]free|wasserfrei|trocken|sec|seca",
    }
)
_UNITS = _any_of(
    {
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
_SPREAD = re.compile(
    r"±|\+/-|\b(s\.?d|st\.? ?d\w*|standard (dev\w*|error)|rsd|uncertaint\w+|error|min(imum)?|max(imum)?|median|range"
    r"|limits?|lo[dqr]|[mr]dl|spec|specification)\b"
)
_NAME_RANKS = (
    r"((fuel|sample|material|biomass|feedstock|product) ?)?(name|description|designation)|bezeichnung|nom|nombre",
    r"fuels?|feedstocks?|biomass|materials?|species|brennstoff|combustible|biomasse|biomasa",
    r"samples?|probe|echantillon|muestra|(fuel|biomass|sample) type|type of \w+",
    r"((sample|lab|laboratory|client|fuel|your) ?)*(id|no|nr|number|code|ref|reference)",
)
ID_RANK = len(_NAME_RANKS) - 1


class Label(NamedTuple):
    """What is said of a figure. Any field may be empty.

    Attributes:
        inherited: the basis is that of a whole row, column or group, which a moisture does not always follow.
        with_water: whether H or O includes that of the moisture.
    """

    part: str = ""
    basis: str = ""
    unit: str = ""
    with_water: bool | None = None
    inherited: bool = False
    doubtful: bool = False

    def under(self, outer: "Label", own: bool = False) -> "Label":
        """Fill the gaps from a wider heading, or with `own` from another cell about this figure alone."""
        fits = own or outer.unit in (JOULES_PER_KG_IN if self.part in HEATS else PERCENT_IN)
        return self._replace(
            basis=self.basis or outer.basis,
            unit=self.unit or (outer.unit if fits else ""),
            with_water=outer.with_water if self.with_water is None else self.with_water,
            inherited=self.inherited if self.basis else bool(outer.basis) and not own,
        )


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:300].replace("\u2212", "-").replace("·", " ").replace("º", "°"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).casefold().replace("_", " ").split())


def _take(patterns: list[tuple[str, re.Pattern[str]]], text: str) -> tuple[list[str], str]:
    found = []
    for key, pattern in patterns:
        text, count = pattern.subn(" ", text)
        found += [key] * bool(count)
    return found, text


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text))


def _qualifiers(text: str) -> tuple[Label, str]:
    """Take the basis, unit and remark on moisture out of plain text, and give what is left."""
    text, without = _WITHOUT_WATER.subn(" ", text)
    text, within = _WITH_WATER.subn(" ", text)
    units, text = _take(_UNITS, re.sub(r"[(\[]-[)\]]", " fraction ", text).replace("%", " % "))
    bases, text = _take(_BASES, text)
    if not bases and (short := re.search(r"(?:^|[ ,(\[])(d|r)[)\]\s]*$", text)):
        bases, text = [{"d": "dry", "r": "ar"}[short[1]]], text[: short.start(1)] + text[short.end(1) :]
    with_water = False if without else True if within else None
    return Label("", bases[0] if len(bases) == 1 else "", units[0] if units else "", with_water), text


@lru_cache(maxsize=4096)
def label_of(text: str) -> Label:
    """Read a heading.

    >>> label_of("Gross calorific value [kcal/kg, a.r.]")[:3], label_of("Ash fusion (°C)").part
    (('hhv', 'ar', 'kcal/kg'), '')
    """
    plain = _plain(text)
    if re.match(r"(dry (matter|solids)|total solids|dm|ts)( content)?\s*($|[(\[%,]|wt)", plain):
        return Label("solids", unit=_qualifiers(plain)[0].unit)
    plain = re.sub(r"^vol\W* ?(?=%)", "volatiles ", plain)
    label, rest = _qualifiers("a d" + plain[2:] if re.match(r"Ad\b", text) else plain)
    if _SPREAD.search(rest):
        return label
    main = _words(_BRACKETS.sub(" ", rest))
    main, heats = _HEAT.subn(" ", main)
    words = _words(_NOISE.sub(" ", main))
    part, doubtful = _part(words), text.strip() == "n"
    if heats or part == "cv":
        kinds = {_PART_OF.get(word, "") for word in _words(rest).split()} & {"hhv", "lhv"}
        part = kinds.pop() if len(kinds) == 1 else part if part in HEATS else "" if words else "cv"
        part = "" if label.unit == "%" else part  # a coefficient of variation
    elif part in HEATS and words in ("high", "higher", "upper", "low", "lower"):
        part = ""
    elif not part and (glued := _SUBSCRIPTED.fullmatch(words)):
        part, doubtful = _PART_OF.get(glued[1]) or _DOUBTFUL[glued[1]], True
        label = label._replace(basis=label_of(glued[2]).basis)
    elif not part and words in _DOUBTFUL:
        part, doubtful = _DOUBTFUL[words], True
    if part == "moisture":
        remark = _words(rest)
        sample = re.search(r"\b(inherent|residual|analysis)\b", remark) and "proximate" not in remark
        part = "total_moisture" if "total" in remark else "sample_moisture" if sample else part
        part = "" if re.search(r"\b(free|surface)\b", remark) else part
    doubtful |= part in HEATS and bool(re.search(r"\bcalc(ulated)?\b", rest))  # it gives way to a measured one
    if doubtful and label.unit in ("mg/kg", "other"):
        part = ""
    return label._replace(part=part, doubtful=doubtful)


def hinted_at(text: str) -> str:
    """Give "moisture" or "HHV" for a heading that seems to be about one, whether or not it can be read."""
    label, rest = _qualifiers(_plain(text))
    if label.unit in JOULES_PER_KG_IN or _HEAT.search(rest) or re.search(r"\b([hl]hv|[gn]cv)\b", rest):
        return "HHV"
    return "moisture" if label_of(text).part in MOISTURES or re.search(r"moist|humid|feucht|\bmc\b", rest) else ""


def _part(words: str) -> str:
    """Look up a name, which may have its symbol beside it, as in "carbon c"."""
    if words in _PART_OF:
        return _PART_OF[words]
    tokens = words.split()[:6]
    for cut in range(1, len(tokens)):
        left, right = " ".join(tokens[:cut]), " ".join(tokens[cut:])
        first, second = (_PART_OF.get(side) or _DOUBTFUL.get(side) for side in (left, right))
        if first and (first == second or (first in MOISTURES and second in MOISTURES)):
            return first
    return ""


@lru_cache(maxsize=4096)
def qualifier_of(text: str) -> Label | None:
    """Read a cell that holds only a basis or a unit, or a word such as "Result"; None if it holds more."""
    label, rest = _qualifiers(_plain(text))
    return None if re.sub(r"\b(results?|values?|wert|ergebnis)\b", "", _NOISE.sub("", _words(rest))).strip() else label


def name_and_qualifier(text: str) -> tuple[str, Label]:
    """Split a heading such as "Pine (dry)" or "Pine, daf". In "Dry straw", the word is part of the name."""
    if (whole := qualifier_of(text)) and (whole.basis or whole.unit or re.match("(?i)result|value|wert|erg", text)):
        return "", whole
    for cut in re.finditer(r"\s*[(\[,]|\s+-\s|[ _](?=(?i:ar|ad|db|daf|dry|as.received)\b)", text[:200]):
        if re.search(r"(?i)(fresh|wet|dried)\W*$", text):
            break  # these describe the fuel, not its analysis
        if cut.start() and (label := qualifier_of(text[cut.start() :])) and (label.basis or label.unit):
            return text[: cut.start()], label
    return text, Label()


@lru_cache(maxsize=4096)
def name_rank(text: str) -> int | None:
    """Say how good a source of names a heading marks, 0 being the best; None if it marks none."""
    words = _words(_plain(text))
    return next((rank for rank, pattern in enumerate(_NAME_RANKS) if re.fullmatch(pattern, words)), None)


def is_basis_heading(text: str) -> bool:
    return bool(re.fullmatch(r"(\w+ )?(basis|base|state|bezug\w*)( of \w+)?", _words(_plain(text)))) and (
        not label_of(text).basis
    )


def is_aside(text: str) -> bool:
    """Say whether a heading marks something other than results: a spread, a limit, a method or a unit."""
    plain = _plain(text)
    return bool(_SPREAD.search(plain) or re.match(r"(test )?(method\w*|standard|norm|units?|einheit|u|n)\W*$", plain))


def statistic(name: str) -> str:
    """Give "mean" or "other" for a name that marks a summary of samples, and "" for a sample."""
    pattern = r"(?:(mean|average|avg|ave|mittelwert|moyenne)|total|sum|count|s ?d|std?\.? ?dev\w*|std|standard dev\w*"
    pattern += r"|rsd|min|minimum|max|maximum|median|range)(?: values?| of .*| all.*)?\W*(?:\(.*\))?"
    match = re.fullmatch(pattern, name.casefold())
    return "" if not match else "mean" if match[1] else "other"


_SCOPES = _any_of(
    {
        " ".join(ELEMENTS): r"ultimate|elemental|chno?s?o?|elementaranalyse",
        " ".join((*PROXIMATE, "ash")): r"proximate|immediatanalyse",
        " ".join(HEATS): r"(calorific|heating) values?|[hl]hv|[gn]?cv",
        "ash": r"ash",
        "volatile_matter": r"volatiles?|vm",
        "moisture": r"moisture",
        **{element: element.casefold() for element in ELEMENTS},
    }
)
_STATES_BASIS = re.compile(r"basis|%|/|as.received|free|matter|weight|\b(d\.?b|daf|maf|ar|adb?|values?|results?)\b|\(")


def statements(text: str) -> list[tuple[str, Label]]:
    """Read a title or footnote: what it says of each part that it names, or of "" for all.

    >>> [(part, label.basis) for part, label in statements("Ash on dry basis; all else daf. Dry pine logs.")]
    [('ash', 'dry'), ('', 'daf')]
    """
    said: list[tuple[str, Label]] = []
    if (alone := qualifier_of(text)) is not None and not re.search("(?i)ultimate|proximate|elemental", text):
        return [("", alone)]
    for sentence in re.split(r";|(?<=\w\w)\. ", _plain(text)):
        scope: list[str] = []
        for clause in re.split(r",(?! ?ash.free)(?![^()]*\))|(?=\bexcept\b)", sentence):
            label, rest = _qualifiers(clause)
            is_legend = len(sides := re.split("[=:]", clause)) == 2 and all(_qualifiers(s)[0].basis for s in sides)
            if is_legend or not _STATES_BASIS.search(clause):
                label = label._replace(basis="")
            scope += " ".join(_take(_SCOPES, rest.replace("°c", ""))[0]).split()
            if label.with_water is not None:
                said += [(element, Label(with_water=label.with_water)) for element in "HO"]
            elif label != Label():
                said += [(part, label) for part in scope or [""]]
                scope = []
    return said
