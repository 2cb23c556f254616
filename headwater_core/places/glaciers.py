"""Single glaciers, whether they come from a table or from maps."""

from dataclasses import dataclass

from headwater_core.base.typing import Flags, Floats, Integers


@dataclass(frozen=True)
class Glaciers:
    """Each glacier's own bands from its top down, or its cells of a raster. The arrays have an entry for each."""

    file_name: str
    ids: tuple[str, ...]
    glacier: Integers
    """The index of its glacier, in rising order."""
    band: Integers
    """The basin's band or cell in which it lies."""
    elevation: Floats
    area: Floats
    thickness: Floats
    is_estimated: Flags
    """Whether its thickness is."""
