"""The installed components and models, from the registrations on the Python path.

A component `bmi_NAME` has its own `_registration.yaml`. A model that joins components belongs to none of them, so its
registration is a file in `headwater_models`. Both take the same keys.

A host that loads one component must still recognise the others' sections of a study, so these files are read
without importing any package.
"""

import functools
import sys
from pathlib import Path
from typing import Any, NamedTuple

import yaml

_PREFIX = "bmi_"
_COMPONENTS = f"{_PREFIX}*/_registration.yaml"
_JOINED_MODELS = "headwater_models/[!.]*.yaml"  # an editor's lock file starts with a dot


class Registry(NamedTuple):
    components: tuple[str, ...]
    """Component names, which are also section names. A study with no `model` uses the first whose section it has."""
    models: dict[str, tuple[str, ...]]
    """For each name that `model` may take, its components from the top down."""
    defaults: dict[str, dict[str, Any]]
    """For some models, parts of a study that stand in wherever the user's is silent."""
    river: dict[str, str]
    """The components of a `network`, which are in no model: the one `channel`, and each `structure`."""

    @property
    def channel(self) -> str:
        return next(name for name, role in self.river.items() if role == "channel")


def package_of(component: str) -> str:
    return _PREFIX + component


@functools.cache
def installed() -> Registry:
    found: dict[Path, dict[str, Any]] = {}
    for folder in dict.fromkeys([Path(__file__).parents[2], *map(Path, sys.path)]):
        for path in (path for pattern in (_COMPONENTS, _JOINED_MODELS) for path in folder.glob(pattern)):
            if (own := path.relative_to(folder)) not in found:  # as for an import, the first on the path wins
                found[own] = yaml.safe_load(path.read_text(encoding="utf-8")) or {}
    paths = sorted(found, key=lambda path: (found[path].get("precedence", float("inf")), path))
    roles = {e.parent.name.removeprefix(_PREFIX): found[e].get("river") for e in paths if e.match(_COMPONENTS)}
    components = tuple(name for name, role in roles.items() if not role)
    models = {model: tuple(chain) for path in paths for model, chain in found[path].get("models", {}).items()}
    defaults = {model: own for path in paths for model, own in found[path].get("defaults", {}).items()}
    return Registry(components, models, defaults, {name: role for name, role in roles.items() if role})
