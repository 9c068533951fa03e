"""What the readers of workbooks share: the limits on a zip archive, and the refusal of a damaged file."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from psmp.errors import PsmpError
from psmp.files.spreadsheet.limits import LARGEST_UNPACKED, check_size
from psmp.files.text import MEGABYTE

logger = logging.getLogger(__name__)


def unpacked(data: bytes, source: str) -> dict[str, bytes]:
    """Return an archive's parts by their names. They are held to the limits before any library parses them."""
    import zipfile  # every command loads this module, and few read a workbook

    contents = {}
    with refusing_damage(source), zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > LARGEST_UNPACKED:
            raise PsmpError(f"{source}: unpacks to more than the limit of {LARGEST_UNPACKED // MEGABYTE} MB")
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or part.filename in contents:
                raise zipfile.BadZipFile(f"{part.filename} is packed in a way that no workbook uses")
            with archive.open(part) as file:
                contents[part.filename] = file.read(part.file_size + 1)  # an understated size fails its checksum here
    return contents


def check_elements(parts: dict[str, bytes], source: str) -> None:
    check_size(source, "XML elements", sum(part.count(b"<") - part.count(b"</") for part in parts.values()))


@contextmanager
def refusing_damage(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            yield
    except PsmpError:
        raise
    except Exception as error:  # the libraries pass on whatever a damaged part happens to raise
        logger.info("%s cannot be read as a workbook", source, exc_info=True)
        raise PsmpError(
            f"{source}: is damaged, has a password, or is no workbook; save it as a plain .xlsx or as CSV"
        ) from error
