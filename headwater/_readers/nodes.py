"""What the nodes of a network must keep to, in a study or in a map: usable names, and no loop."""

import graphlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from headwater_core.base.diagnostics import show

_USABLE_NAME = re.compile(r"[\w-]+( [\w-]+)*")
_RESERVED_NAMES = ("network", "inputs", "external", "ranges", "priors")
_LONGEST_NAME = 255  # bytes, since it names a folder


def name_faults(names: Sequence[str]) -> Iterator[tuple[int, str]]:
    """The position of each unusable name, with the reason. A name is also a folder, and begins those of parameters."""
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


def loop_fault(takers: Mapping[str, Iterable[str]], key: str) -> tuple[str, str] | None:
    """A node that its own water reaches, with the message. `takers` are the nodes that each one's `key` names."""
    try:
        graphlib.TopologicalSorter(takers).prepare()
    except graphlib.CycleError as error:
        loop = error.args[1][::-1]
        return loop[0], f"the water goes round in a loop: {' → '.join(loop)}. Correct the `{key}` of one of them."
    return None
