"""The names that the nodes of a network may have. Each also names a folder, and begins the names of parameters."""

import re
from collections.abc import Iterator, Sequence

from headwater_core.base.diagnostics import show

_USABLE_NAME = re.compile(r"[\w-]+( [\w-]+)*")
_RESERVED_NAMES = ("network", "inputs", "external", "ranges", "priors")
_LONGEST_NAME = 255  # bytes, since it names a folder


def name_faults(names: Sequence[str]) -> Iterator[tuple[int, str]]:
    """The position of each name that no node may have, with the reason."""
    first: dict[str, int] = {}
    for position, name in enumerate(names):
        if not name:
            yield position, "the name is missing. Give one."
        elif not _USABLE_NAME.fullmatch(name):
            yield position, f"{show(name)} cannot name a node. Use only letters, digits, _, - and single spaces."
        elif len(name.encode()) > _LONGEST_NAME:
            yield position, f"{show(name)} is too long to name a folder. Shorten it."
        elif name.casefold() in _RESERVED_NAMES:
            yield position, f"{show(name)} has another meaning in a study. Choose another name."
        elif first.setdefault(name.casefold(), position) != position:
            yield position, f"the name {show(name)} is repeated. Names must differ by more than their case."
