"""A checksum of everything that goes into a kernel's machine code, by which a stale cache is recognised."""

import sys
import zlib
from collections.abc import Callable, Collection
from inspect import isclass, isfunction, ismodule
from pathlib import Path
from typing import Any


def source_checksum(entry: Callable[..., Any], compiled_functions: Collection[Callable[..., Any]]) -> int:
    """Follow the imports of compiled functions from the entry's module, and sum up the files and constants on the way.

    Numba freezes the value of a constant into the machine code, so an imported number or tuple counts by its value.
    Whatever else is imported from the entry's own package counts by the whole text of its file.
    """
    package = entry.__module__.partition(".")[0]
    kernel_modules = [entry.__module__]
    other_modules: set[str] = set()
    constants: list[str] = []
    for module in kernel_modules:  # the list grows as further modules are found
        for name, value in vars(sys.modules[module]).items():
            if isinstance(value, int | float | tuple):
                constants.append(f"{module}.{name} = {value!r}")
            elif isfunction(value) and value in compiled_functions:
                if value.__module__ not in kernel_modules:
                    kernel_modules.append(value.__module__)
            elif isfunction(value) or isclass(value):
                other_modules.add(value.__module__)
            elif ismodule(value):
                other_modules.add(value.__name__)
    own_modules = {module for module in other_modules if module.partition(".")[0] == package}
    checksum = zlib.crc32("\n".join(constants).encode())
    for module in sorted({*kernel_modules, *own_modules}):
        checksum = zlib.crc32(Path(str(sys.modules[module].__file__)).read_bytes(), checksum)
    return checksum
