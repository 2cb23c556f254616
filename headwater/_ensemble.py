"""Many members of a study, in batches on threads. Only what was asked for is kept."""

from collections.abc import Iterator, Sequence

import numpy as np

from headwater._chain import Chain, Place
from headwater._members import Members
from headwater._progress import Advance, ignore
from headwater._study import Case
from headwater._threads import for_each
from headwater_core.arrays import Floats
from headwater_core.memory import LANES

_BATCH_VALUES = 8_000_000  # what a thread holds of series at a time
_MOST_BLOCKS = 16
_FEWEST_LANES = 32
_WINDOW_VALUES = 16_000_000


def batches(count: int, values_per_member: int, threads: int) -> list[slice]:
    """Whole blocks: small enough for memory and a fair share, large enough to hide Python's part."""
    by_memory = _BATCH_VALUES // (LANES * max(values_per_member, 1))
    size = LANES * max(1, min(by_memory, count // (LANES * 16 * threads), _MOST_BLOCKS))
    if count < LANES * threads:  # too few for a block each
        size = max(_FEWEST_LANES, -(-count // (_FEWEST_LANES * threads)) * _FEWEST_LANES)
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


def series_by_window(
    case: Case,
    members: Members,
    outputs: Sequence[Place],
    threads: int,
    advance: Advance = ignore,
    most_values: int | None = None,
) -> Iterator[tuple[slice, Floats]]:
    """Spans of steps, each with (output, time, member) for all members, who then go on from their states.

    This bounds the memory that quantiles across members need. Each array is overwritten by the next.
    """
    steps = len(case.clock)
    chain = Chain(case.stages, members, outputs)
    length = min(steps, max(1, (most_values or _WINDOW_VALUES) // max(1, members.count * len(outputs))))
    length = length if chain.can_pause else steps
    parts = batches(members.count, chain.series_count * length, threads)
    states: list[list[Floats] | None] = [None] * len(parts)
    values = np.empty((len(outputs), length, members.count))

    def run(task: tuple[int, slice]) -> None:
        position, times = task
        outcome = chain.run(parts[position], times, states[position])
        values[:, : times.stop - times.start, parts[position]] = outcome.series
        states[position] = outcome.states if times.stop < steps else None
        advance(outcome.series[0].size / steps)

    for first in range(0, steps, length):
        times = slice(first, min(first + length, steps))
        for_each(run, ((position, times) for position in range(len(parts))), threads)
        yield times, values[:, : times.stop - times.start]
