"""Who runs a workflow's batches of members: threads or a cluster, behind an optional checkpoint."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from headwater import _cluster
from headwater._checkpoint import Checkpoint
from headwater._members import Members
from headwater._progress import Advance
from headwater._provenance import summary_head
from headwater._study import Case
from headwater._threads import batches, in_order, thread_count
from headwater_core.arrays import Floats
from headwater_core.component import Setup
from headwater_core.findings import InputError

_AHEAD = 4  # batches under way for each thread
CheckpointFile: TypeAlias = str | os.PathLike[str] | None


class Job(NamedTuple):
    run: Callable[[slice, Any], Any]
    """Takes some of the members, and what goes with them."""
    values_per_member: int


Prepare: TypeAlias = Callable[[Members], Job]


class Workers:
    """No result depends on who computed it, or in which batch."""

    def __init__(self, threads: int, client: Any = None) -> None:
        self.threads, self._client = threads, client
        self.parallel = _cluster.worker_threads(client) if client else threads
        self.checkpoint: Checkpoint | None = None

    def each(self, prepare: Prepare, job: Job, members: Members, tasks: Iterable[tuple[slice, Any]]) -> Iterator[Any]:
        """The results in order. `job` is `prepare(members)`; a cluster prepares each batch for itself."""
        if self._client:
            batches = ((members.take(range(part.start, part.stop)), extra) for part, extra in tasks)
            yield from _cluster.run_remotely(self._client, prepare, batches, _AHEAD * max(self.parallel, 16))
        elif self.threads == 1 or members.count == 1:
            yield from (job.run(*task) for task in tasks)
        else:
            with ThreadPoolExecutor(self.threads) as pool:
                yield from in_order((pool.submit(job.run, *task) for task in tasks), _AHEAD * self.threads)

    def reduced(self, prepare: Prepare, members: Members, advance: Advance) -> dict[str, Floats]:
        """For a job that gives named arrays with its members last: those of all members."""
        job, joined = prepare(members), {}
        parts = batches(members.count, job.values_per_member, self.parallel)
        for part, block in zip(parts, self._blocks(prepare, job, members, parts), strict=True):
            for name, values in block.items():
                if name not in joined:
                    joined[name] = np.empty((*values.shape[:-1], members.count))
                joined[name][..., part] = values
            advance(part.stop - part.start)
        return joined

    def _blocks(self, prepare: Prepare, job: Job, members: Members, parts: list[slice]) -> Iterator[dict[str, Floats]]:
        done = 0
        while done < len(parts) and self.checkpoint and (block := self.checkpoint.next_block()) is not None:
            done += 1
            yield block
        for block in self.each(prepare, job, members, [(part, None) for part in parts[done:]]):
            if self.checkpoint:
                self.checkpoint.add(block)
            yield block

    def once(self, compute: Callable[[], dict[str, Floats]]) -> dict[str, Floats]:
        """Work that is one block of the checkpoint."""
        block = self.checkpoint.next_block() if self.checkpoint else None
        if block is None:
            block = compute()
            if self.checkpoint:
                self.checkpoint.add(block)
        return block


class Placement(NamedTuple):
    """A workflow's arguments on where it runs."""

    threads: int | None
    scheduler: Any
    checkpoint: CheckpointFile
    resume: bool

    @contextmanager
    def workers(self, case: Case, command: str, seed: int, arguments: Any = None) -> Iterator[Workers]:
        """Call this once all files are read. `arguments` is whatever else the blocks depend on."""
        if self.resume and self.checkpoint is None:
            raise InputError("resume needs the `checkpoint` file that the first run was given.")
        if self.scheduler is not None and not all(isinstance(stage, Setup) for stage in case.stages):
            raise InputError("External components run on this computer only. Leave out the scheduler.")
        with ExitStack() as stack:
            client = None if self.scheduler is None else stack.enter_context(_cluster.connected(self.scheduler))
            workers = Workers(thread_count(self.threads), client)
            if self.checkpoint is not None:
                head = summary_head(case, command, seed)
                identity = {
                    "the command or its options": _digest([command, seed, arguments]),
                    "the study or its inputs": _digest(sorted(head["input_sha256"].values())),
                    "Headwater's version": head["headwater_version"],
                }
                kept = Checkpoint(Path(self.checkpoint), identity, workers.parallel, self.resume)
                workers.checkpoint, workers.parallel = stack.enter_context(closing(kept)), kept.parallel
            yield workers


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, default=lambda array: array.tolist()).encode()).hexdigest()
