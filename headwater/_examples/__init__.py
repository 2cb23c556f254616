"""The built-in examples. Basins and parameters follow the papers; every series is synthetic."""

from collections.abc import Callable
from pathlib import Path

from headwater._examples import kumalak, template, yurungkash
from headwater._folder import staged
from headwater_core.findings import InputError, show, suggest

EXAMPLES: dict[str, Callable[[Path], None]] = {
    "yurungkash": yurungkash.write,
    "kumalak": kumalak.write,
    "template": template.write,
}


def write_example(name: str, folder: Path) -> Path:
    """Write an example and return its study file. A file that has been edited is never replaced."""
    if name.lower() not in EXAMPLES:
        raise InputError(f"There is no example {show(name)}. {suggest(name, EXAMPLES)}")
    with staged(folder) as stage:
        EXAMPLES[name.lower()](stage)
        taken = [
            f"{folder / path.name} exists and differs from the example's. Give an empty folder, or remove the file."
            for path in sorted(stage.iterdir())
            if (folder / path.name).is_file() and (folder / path.name).read_bytes() != path.read_bytes()
        ]
        if taken:
            raise InputError(taken)
    return folder / "study.yaml"
