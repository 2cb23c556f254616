"""Bands from the top down.

A band's rank is its place from the top. Bands of equal elevation form one level, whose ranks run from `first` to before
`end`, so that their order among themselves does not matter.
"""

from headwater_core.base.typing import Cell, Grid
from headwater_core.kernel.jit import inline, routine


@inline
def ranked(bands: Grid, rank: int) -> Cell:
    return bands[int(bands[rank].order_top_down)]


@routine
def end_of_level(bands: Grid, first: int, count: int) -> int:
    end = first + 1
    while end < count and ranked(bands, end).elevation == ranked(bands, first).elevation:
        end += 1
    return end
