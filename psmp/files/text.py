"""Read text however it was saved, and write it back the same way."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from psmp.errors import PsmpError

MEGABYTE = 1_000_000
LARGEST_FILE = 50 * MEGABYTE
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
GUESSED_ENCODINGS = {"cp1252": "Windows-1252", "cp932": "Shift JIS"}
# Two kana or common kanji in a row. Read as Windows-1252, these bytes spell nothing that people write.
SHIFT_JIS_WORD = re.compile(rb"(?:[\x81-\x9f][\x40-\xfc]){2}")


@dataclass(frozen=True)
class TextStyle:
    encoding: str = "utf-8"
    mark: bytes = b""
    newline: str = "\n"

    def encode(self, text: str) -> bytes:
        text = text.replace("\n", self.newline)
        try:
            data = self.mark + text.encode(self.encoding)
            if data.decode(self.encoding) == data.decode(_encoding_of(data)):
                return data
        except UnicodeError:
            pass
        return text.encode()  # the old code page lacks a character, or would not be recognised again


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise PsmpError(f"{path}: cannot be read: {reason}") from error
    if len(data) > limit:
        raise PsmpError(f"{path}: is larger than the limit of {limit // MEGABYTE} MB")
    return data


def check_readable(source: str, content: bytes, limit: int = LARGEST_FILE) -> bytes:
    """The content, unless a file of it could not be read back."""
    if len(content) > limit:
        raise PsmpError(f"{source}: would be larger than the limit of {limit // MEGABYTE} MB, so it is not written")
    return content


def read_text(path: Path, limit: int = LARGEST_FILE) -> tuple[str, TextStyle]:
    return decode(read_bytes(path, limit), str(path))


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, TextStyle]:
    """The text with plain newlines, and the style that it was saved in. A mark overrules a given encoding."""
    mark = next((mark for mark in BYTE_ORDER_MARKS if data.startswith(mark)), b"")
    encoding = encoding if encoding and not mark else _encoding_of(data)
    try:
        text = data[len(mark) :].decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise PsmpError(f"{source}, line {line}: is not readable text; save the file as UTF-8") from error
    except (LookupError, ValueError) as error:
        raise PsmpError(f"unknown encoding '{encoding}'; try utf-8, utf-16, cp1252, cp1250 or cp932") from error
    text = text.rstrip("\0\x1a")  # the end-of-file marks of old editors
    if "\0" in text:
        raise PsmpError(f"{source}: is not a text file")
    newline = next((ending for ending in ("\r\n", "\r") if ending in text), "\n")
    return text if newline == "\n" else re.sub(r"\r+\n|\r", "\n", text), TextStyle(encoding, mark, newline)


def _encoding_of(data: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    if _decodes(data, "utf-8"):
        return "utf-8"
    as_utf8 = data.decode(errors="replace")
    damaged = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - damaged > damaged:
        return "utf-8"  # with a stray byte, which is better named than read as another code page
    return "cp932" if SHIFT_JIS_WORD.search(data) and _decodes(data, "cp932") else "cp1252"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


MARKS = BYTE_ORDER_MARKS  # ALIAS
