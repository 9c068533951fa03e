"""Text is read however it was saved, and is written back the same way."""

import codecs

import pytest

from psmp.errors import PsmpError
from psmp.files.text import TextStyle, decode, read_bytes

TEXT = "name = 'Süd'\nformat = 1\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_text_is_written_back_as_it_was_saved(encoding, newline):
    saved = TEXT.replace("\n", newline).encode(encoding)
    text, style = decode(saved, "file")
    assert (text, style.encode(text)) == (TEXT, saved)


@pytest.mark.parametrize("text", ["Łódź", "Ã©"], ids=["not in the code page", "would be read as UTF-8"])
def test_a_code_page_that_does_not_serve_gives_way_to_utf8(text, caplog):
    assert TextStyle("cp1252").encode(text) == text.encode()
    assert "is saved as UTF-8" in caplog.text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("ä\nö\n".encode() + b"\xff", "line 3: is not readable text"),
        (codecs.BOM_UTF16_LE + "上\n".encode("utf-16-le") + b"\x00\xdc", "line 2: is not readable text"),
        (b"some\0thing", "is not a text file"),
    ],
    ids=["stray byte", "UTF-16 whose first character holds the byte of a newline", "binary"],
)
def test_what_is_no_text_is_refused(data, message):
    with pytest.raises(PsmpError, match=message):
        decode(data, "file")


@pytest.mark.parametrize("name", ["x" * 5000, "a\0b"], ids=["too long", "null character"])
def test_a_path_that_no_file_can_have_is_refused(folder, name):
    with pytest.raises(PsmpError, match="cannot be read"):
        read_bytes(folder / name)


def test_a_file_that_is_missing_or_too_large_is_refused(folder):
    with pytest.raises(PsmpError, match="a: cannot be read"):
        read_bytes(folder / "a")
    (folder / "a").write_bytes(b"12345")
    assert read_bytes(folder / "a", limit=5) == b"12345"
    with pytest.raises(PsmpError, match="is larger than the limit"):
        read_bytes(folder / "a", limit=4)
