"""Decode a text file and split it into cells."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from flowsheet.errors import InputError
from flowsheet.io.sheets.cells import is_number

DELIMITERS = "\t;,|"

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ONE_BYTE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257"]
_TWO_BYTE_PAGES = ["cp932", "cp936", "cp949"]
_SAMPLE_SIZE = 4096  # characters of a line, or bytes of a file, that are enough to recognise its format
_SAMPLE_LINES = 500  # lines that are enough to recognise the delimiter
_MAX_RECORD_LINES = 20  # lines that a quoted cell may span; a stray quote must not swallow the file
# Lines that start with "#" but are rows: a column headed `#`, a sample `#3`, or an error such as `#REF!`.
_ROW_STARTING_WITH_HASH = re.compile(r'\s*"?#(\d*|N/A|\w+(/0)?[!?])"?\s*[\t;,|]\s*[^\t;,|\s]')


def decode(data: bytes, source: str) -> tuple[str, str]:
    """Return a file's text, and the code page that was guessed for it, which is "" for Unicode."""
    encoding = _unicode_encoding(data)
    code_page = ""
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{source} is damaged, or is not text. Save it again as CSV or xlsx.") from None
        code_page = _guess_code_page(data)
        text = data.decode(code_page, errors="replace")
    text = text.rstrip("\x00\x1a")
    if re.search("[\x00-\x08]", text[:_SAMPLE_SIZE]):
        raise InputError(f"{source} is not a table of text. Save it as CSV, TSV or xlsx.")
    text = text.replace("\ufeff", "").replace("\u200b", "")  # zero-width characters
    return unicodedata.normalize("NFC", text), code_page


def _unicode_encoding(data: bytes) -> str:
    """Return the encoding shown by a byte order mark or by the zero bytes of UTF-16; "" if there is neither."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE_SIZE]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return ""


def _guess_code_page(data: bytes) -> str:
    """Return the likeliest Windows code page of text that is not Unicode."""
    # Statistical detection is unreliable on a few accented letters. Western text has non-ASCII bytes singly,
    # whereas other scripts have whole words of them.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\x9c\x9f\xb3\xb9\xbf][a-z]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    non_ascii_word = rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*"
    words = b" ".join(re.findall(non_ascii_word, data[: 256 * _SAMPLE_SIZE]))
    # Small Cyrillic and Greek letters lie above 0xDF, where few bytes of Chinese, Japanese or Korean do.
    is_alphabetic = sum(byte > 0xDF for byte in words) > 2 / 3 * sum(byte > 0x7F for byte in words)
    candidates = _ONE_BYTE_PAGES if is_alphabetic else _ONE_BYTE_PAGES + _TWO_BYTE_PAGES
    best = from_bytes(words, cp_isolation=candidates).best()
    return best.encoding if best else "cp1252"


def is_comment(line: str) -> bool:
    """Return whether a line is a comment, and not a row whose first cell happens to start with `#`."""
    return line.lstrip(' "').startswith("#") and not _ROW_STARTING_WITH_HASH.match(line)


def delimiter_of(lines: Sequence[str]) -> str:
    """Return the delimiter that yields the most numeric cells, or in a tie the most rows of equal width."""
    sample = [line[:_SAMPLE_SIZE] for line in lines[:_SAMPLE_LINES] if not is_comment(line)]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [cells for _, cells in records(sample, delimiter) if len(cells) > 1]
        # A single column of decimal commas has no header that the comma splits.
        if all(is_number(cell) for cells in rows for cell in cells):
            return 0, 0
        widths = Counter(len(cells) for cells in rows)
        numeric_cells = sum(is_number(cell) for cells in rows for cell in cells)
        return numeric_cells, max(widths.values())

    return max(DELIMITERS, key=score)


def exceeds_limit(lines: Sequence[str], delimiter: str, limit: int) -> bool:
    """Return whether there are over `limit` rows of numbers, or numbers in one row, without splitting the lines."""

    def has_too_many(items: Iterator[object]) -> bool:
        return next(islice(items, limit, None), None) is not None

    mark = re.escape(delimiter)
    number = rf'{mark}[ "]*+(?:(?!{mark})[\d.,])++[ "%]*+(?={mark}|$)'
    two_numbers = re.compile(f"{number}.*?{number}")
    if len(lines) > limit and has_too_many(line for line in lines if two_numbers.search(line)):
        return True
    return any(has_too_many(re.finditer(number, line)) for line in lines if len(line) > limit)


def records(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and stripped cells of each record. A comment is one cell."""
    index = 0
    while index < len(lines):
        line = lines[index]
        lines_used = 1
        if is_comment(line):
            cells = [line.strip(f'" {delimiter}')]
        elif '"' in line:
            cells, lines_used = _split_quoted(lines[index : index + _MAX_RECORD_LINES], delimiter)
        else:
            cells = line.split(delimiter)
        yield index + 1, [cell.strip() for cell in cells]
        index += lines_used


def _split_quoted(lines: Sequence[str], delimiter: str) -> tuple[list[str], int]:
    """Return the cells of the record that starts on the first line, and the number of lines that it spans."""
    has_open_quote = lines[0].count('"') % 2 == 1
    terminated = (f"{line}\n" for line in lines)
    reader = csv.reader(terminated, delimiter=delimiter, skipinitialspace=True, strict=has_open_quote)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return [cell.strip('" ') for cell in lines[0].split(delimiter)], 1
