"""Decode a text file and split it into cells."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from flowsheet.errors import InputError
from flowsheet.io.sheets.cells import is_number

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ONE_BYTE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257"]
_TWO_BYTE_PAGES = ["cp932", "cp936", "cp949"]
_DELIMITERS = "\t;,|"
_SAMPLE = 4096  # characters of a line, or bytes of a file, that are enough to tell its form
_LONGEST_RECORD = 20  # lines that a quoted cell may span; a stray quote must not swallow the file


def decode(data: bytes, source: str) -> tuple[str, str]:
    """Give a file's text, and the code page if one had to be guessed."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "")
    head = data[:_SAMPLE]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    guessed = ""
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{source} is damaged, or is not text. Save it again as CSV or xlsx.") from None
        guessed = _code_page(data)
        text = data.decode(guessed, errors="replace")
    text = text.rstrip("\x00\x1a")
    if re.search("[\x00-\x08]", text[:_SAMPLE]):
        raise InputError(f"{source} is not a table of text. Save it as CSV, TSV or xlsx.")
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", "")), guessed


def _code_page(data: bytes) -> str:
    # Statistics mislead on a few accents. Western text has them singly, where other scripts have whole words.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\x9c\x9f\xb3\xb9\xbf][a-z]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*", data[: 256 * _SAMPLE]))
    # Small Cyrillic and Greek letters lie above 0xDF, where few bytes of Chinese, Japanese or Korean do.
    alphabetic = sum(byte > 0xDF for byte in words) > 2 / 3 * sum(byte > 0x7F for byte in words)
    best = from_bytes(words, cp_isolation=_ONE_BYTE_PAGES + ([] if alphabetic else _TWO_BYTE_PAGES)).best()
    return best.encoding if best else "cp1252"


def is_comment(line: str) -> bool:
    """Say whether a line is a comment. A column headed `#`, a sample `#3` and an error like `#REF!` are not."""
    return line.lstrip(' "').startswith("#") and not re.match(
        r'\s*"?#(\d*|N/A|\w+(/0)?[!?])"?\s*[\t;,|]\s*[^\t;,|\s]', line
    )


def delimiter_of(lines: Sequence[str]) -> str:
    """Choose the delimiter that frees the most numbers, and then that gives the most rows of one width."""
    sample = [line[:_SAMPLE] for line in lines[:500] if not is_comment(line)]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [cells for _, cells in records(sample, delimiter) if len(cells) > 1]
        # A single column of decimal commas has no header that the comma splits.
        if all(is_number(cell) for cells in rows for cell in cells):
            return 0, 0
        widths = Counter(len(cells) for cells in rows)
        return sum(is_number(cell) for cells in rows for cell in cells), max(widths.values())

    return max(_DELIMITERS, key=merit)


def holds_more(lines: Sequence[str], delimiter: str, most: int) -> bool:
    """Say, without splitting them, whether some lines hold over `most` rows of figures, or figures in one row."""
    mark = re.escape(delimiter)
    figure = rf'{mark}[ "]*+(?:(?!{mark})[\d.,])++[ "%]*+(?={mark}|$)'
    rows = filter(re.compile(f"{figure}.*?{figure}").search, lines if len(lines) > most else ())
    wide = (re.finditer(figure, line) for line in lines if len(line) > most)
    return any(next(islice(found, most, None), None) for found in chain([rows], wide))


def records(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Give the line number and stripped cells of each record. A comment is one cell."""
    index = 0
    while index < len(lines):
        line, spanned = lines[index], 1
        if is_comment(line):
            cells = [line.strip(f'" {delimiter}')]
        elif '"' in line:
            cells, spanned = _quoted(lines[index : index + _LONGEST_RECORD], delimiter)
        else:
            cells = line.split(delimiter)
        yield index + 1, [cell.strip() for cell in cells]
        index += spanned


def _quoted(lines: Sequence[str], delimiter: str) -> tuple[list[str], int]:
    closed = lines[0].count('"') % 2 == 0
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=not closed)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return [cell.strip('" ') for cell in lines[0].split(delimiter)], 1
