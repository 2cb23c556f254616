"""The paths in a study's keys, for a copy of it that lies in another folder."""

import copy
import os
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from headwater_core.base.files import NETCDF_SUFFIXES
from headwater_core.config.placeholders import filled
from headwater_core.inputs.study_file import GLACIER_BANDS, NETWORK, RASTER_KEYS

_FILES = {
    "basin": ("bands", GLACIER_BANDS, "outline", *RASTER_KEYS),
    "forcing": ("weather", "snow_cover"),
    "observed": ("discharge", "mass_balance", "glacier_area", "swe", "snow_cover"),
    "climate": ("outline",),
    "forecast": ("weather",),
}
_OF_NODE = {
    "": ("bands", GLACIER_BANDS, "outline", "inflow"),
    "forcing": _FILES["forcing"],
    "observed": (*_FILES["observed"], "level", "storage", "inflow", "diverted"),
}
OF_STRUCTURE = ("rating", "release")
_IN_ENTRY = ("file", "outline", "fill_from")
Move = Callable[[str], str]


def moved(
    study: Mapping[str, Any], original: Path, folder: Path | None = None, staying: Container[str] = ()
) -> dict[str, Any]:
    """A copy of the study in the file `original`, with its paths relative to `folder`, or else absolute.

    The paths in `staying` are of files that move with it.
    """

    def move(text: str) -> str:
        if text in staying:
            return text
        path = os.path.normpath(original.absolute().parent / Path(text.strip().replace("\\", "/")).expanduser())
        try:
            return Path(path if folder is None else _relative(Path(path), folder)).as_posix()
        except ValueError:  # on another drive
            return Path(path).as_posix()

    own = copy.deepcopy(dict(study))
    for entry in _mappings(own.get("external")):
        if isinstance(entry.get("template"), dict):
            home = move(".")
            home = home if Path(home).is_absolute() else "{{folder}}" + ("" if home == "." else f"/{home}")
            entry["template"] = filled(entry["template"], {"folder": home})
        elif "template" not in entry and original.is_file():
            entry.setdefault("config", original.name)
    for owner, key in _places(own):
        if key in owner:
            owner[key] = _moved_entry(owner[key], move)
    climate = _mapping(own.get("climate"))
    climate |= {key: _moved_files(climate[key], move) for key in ("historical", "scenarios") if key in climate}
    return own


def names_files(keys: Sequence[str]) -> bool:
    """Whether the key's value can only be files. The positions in a list count as keys."""
    names = [key for key in keys if not key.isdecimal()] or [""]
    if names[0] == "external":
        return len(names) == 3 and names[2] in ("config", "template")
    if names[0] == NETWORK and len(keys) > 2:
        *section, key = [key for key in keys[2:] if not key.isdecimal()] or [""]
        return key in (*_IN_ENTRY, *_OF_NODE.get(".".join(section), OF_STRUCTURE))
    return names[-1] in (*_IN_ENTRY, "restart") or (len(names) == 2 and names[1] in _FILES.get(names[0], ()))


def _relative(path: Path, folder: Path) -> str:
    """Through the user's own links, so that the project can move, unless `..` would then lead elsewhere."""
    direct = os.path.relpath(path, folder)
    return (
        direct if (folder / direct).resolve() == path.resolve() else os.path.relpath(path.resolve(), folder.resolve())
    )


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _mappings(section: Any) -> list[dict[str, Any]]:
    return [_mapping(entry) for entry in _mapping(section).values()]


def _places(study: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Each mapping and key that may name files."""
    yield study, "restart"
    for section, keys in _FILES.items():
        yield from ((_mapping(study.get(section)), key) for key in keys)
    for node in (nodes := _mappings(study.get(NETWORK))):
        for name, own in (("", node), *node.items()):
            yield from ((_mapping(own), key) for key in _OF_NODE.get(name, OF_STRUCTURE))
    for forcing in (_mapping(each.get("forcing")) for each in (study, *nodes)):
        if str(forcing.get("elevation_m")).lower().endswith(NETCDF_SUFFIXES):
            yield forcing, "elevation_m"
    for entry in _mappings(study.get("external")):
        yield entry, "config"
        if ".py:" in str(entry.get("class")):
            yield entry, "class"
        if isinstance(entry.get("template"), str):
            yield entry, "template"
    for choices in _mappings(study.get("inputs")):
        yield from ((choices, key) for key, choice in choices.items() if isinstance(choice, dict))


def _moved_entry(entry: Any, move: Move) -> Any:
    """A path, a mapping that may have `file`, or a list of these."""
    if isinstance(entry, list):
        return [_moved_entry(item, move) for item in entry]
    if isinstance(entry, dict):
        return entry | {key: _moved_entry(entry[key], move) for key in _IN_ENTRY if key in entry}
    return move(entry) if isinstance(entry, str) else entry


def _moved_files(entry: Any, move: Move) -> Any:
    """Entries under any names, to any depth."""
    if isinstance(entry, dict) and "file" not in entry:
        return {key: _moved_files(item, move) for key, item in entry.items()}
    return [_moved_files(item, move) for item in entry] if isinstance(entry, list) else _moved_entry(entry, move)
