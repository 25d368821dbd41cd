"""The words for fuel properties and bases that are accepted both in fuel reports and in tables of measured runs.

Each entry lists lower-case alternatives, separated by "|". The two readers parse headings differently, and each adds
spellings of its own: see `flowsheet.io.fuels.labels` and `flowsheet.runs.columns`.
"""

ELEMENTS = ("C", "H", "O", "N", "S", "Cl")

# Plain words, with no spaces and no regular expression syntax.
PART_WORDS = {
    "C": "c|carbon",
    "H": "h|hydrogen",
    "O": "o|oxygen",
    "N": "n|nitrogen",
    "S": "s|sulphur|sulfur",
    "Cl": "cl|chlorine",
    "ash": "ash",
    "volatile_matter": "vm|volatiles|volatilematter",
    "moisture": "moisture|mc",
    "hhv": "hhv|gcv",
    "lhv": "lhv|ncv",
}

# Regular expressions. A reader tries its own spellings first, so that "dry" does not match the start of "dry matter".
BASIS_PATTERNS = {
    "daf": r"daf|maf",
    "dry": r"dry|d\.?b",
    "ar": r"ar|wet|w\.?b",
}
