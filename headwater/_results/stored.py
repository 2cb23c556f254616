"""The result that a folder holds, and the rule that one made from it never replaces it."""

import hashlib
import json
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import get_origin, get_type_hints

from headwater._runtime.map_file import MAP_FILE
from headwater._runtime.output_folder import LAST_FILE
from headwater._summaries.summary import RESULT_FORMAT, Summary
from headwater_core.base.diagnostics import InputError
from headwater_core.base.files import file_digest

NETWORK_FILE = "network.yaml"
_SETS = "<sets>"
_KINDS = {key: get_origin(kind) or kind for key, kind in get_type_hints(Summary).items()}
DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError, RuntimeError, ArithmeticError)
"""What reading a damaged file may raise."""


def read_summary(folder: Path) -> Summary:
    """Raises one of `DAMAGE` if it is missing, or is no whole summary."""
    path = folder / LAST_FILE
    summary = json.loads(path.read_text(encoding="utf-8"))
    if summary["format"] > RESULT_FORMAT:
        raise InputError(
            f"{path} has format {summary['format']}, and this Headwater reads {RESULT_FORMAT}. Upgrade it."
        )
    for key in sorted(Summary.__required_keys__):
        if not isinstance(summary.get(key), _KINDS[key]):
            raise ValueError(f"'{key}' is missing, or of the wrong kind")
    return summary


def lineage(source: Summary) -> dict[str, str]:
    """The entries of `input_sha256` for a result that gave its sets, and for those that it took its own from.

    A result is known by its summary, because it may be passed in memory and saved at any time.
    """
    earlier = {f"{_SETS}/{name}": each for name, each in source["input_sha256"].items() if name.startswith(_SETS)}
    return {_SETS: _digest(source), **earlier}


def check_not_made_from(folder: Path, inputs: Iterable[Path], digests: Collection[str] = ()) -> None:
    """Refuse to replace the folder's result by one that has these inputs.

    Files are compared by identity, so that a copy is free to use. Only a result that was read back from disk knows no
    paths, and then `digests` stands in for them.
    """
    read = {_identity(path) for path in inputs}
    for place, summary in _results_in(folder):
        if _digest(summary) in digests:
            raise InputError(
                f"Cannot replace the result in {folder}: the new one takes its sets from it. Give another folder."
            )
        tables = [f"{name}.{kind}" for name in summary["tables"] for kind in ("csv", "nc")]
        names = [*summary["files"], *tables, *([MAP_FILE] if summary.get("maps") else [])]
        for path in (path for name in names if (path := place / str(name)).is_file()):
            if _identity(path) in read if read else bool(digests) and file_digest(path) in digests:
                raise InputError(
                    f"Cannot replace the result that holds {path}: it is an input of the new one. Give another folder."
                )


def check_network_unedited(folder: Path, new: Summary) -> None:
    """The user may have made a study of it."""
    if NETWORK_FILE in new["files"] and (path := folder / NETWORK_FILE).is_file():
        summaries = new, *(summary for _, summary in _results_in(folder))
        if file_digest(path) not in [each["bands"].get("network_sha256") for each in summaries if "bands" in each]:
            raise InputError(f"Cannot replace {path}: it may hold your own changes. Rename it, or give another folder.")


def _results_in(folder: Path) -> Iterator[tuple[Path, Summary]]:
    """Its own, and for a batch those of its basins. A damaged one has nothing left to protect."""
    with suppress(*DAMAGE):
        yield folder, (summary := read_summary(folder))
        for row in summary["batch"]["basins"] if "batch" in summary else ():
            with suppress(*DAMAGE):
                yield folder / row["folder"], read_summary(folder / row["folder"])


def _identity(path: Path) -> tuple[int, int] | None:
    """The same by whichever link or spelling a file is reached. None for a table in memory."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _digest(summary: Summary) -> str:
    return hashlib.sha256(json.dumps(summary, default=str).encode()).hexdigest()
