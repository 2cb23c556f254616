"""Changing a study's keys, and writing it as YAML."""

import copy
import datetime
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import yaml

from headwater_core.base.diagnostics import InputError
from headwater_core.config.registration import installed
from headwater_core.config.yaml_file import plain_value
from headwater_core.inputs.study_file import NETWORK


def changed(study: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy in which each dotted name has its new value. None removes a key.

    As under `ranges`, `component.parameter` also names a parameter of an external component.
    """
    own = copy.deepcopy(dict(study))
    for name, value in changes.items():
        keys, owner = keys_of(own, name), own
        for depth, key in enumerate(keys[:-1], start=1):
            if owner.get(key) is None:
                owner[key] = {}
            if not isinstance(owner := owner[key], dict):
                raise InputError(f"{name}: `{'.'.join(keys[:depth])}` has no keys within it. Replace it as a whole.")
        owner[keys[-1]] = as_plain(value)
        if value is None:
            del owner[keys[-1]]
    return own


def has_key(study: Mapping[str, Any], name: str) -> bool:
    owner: Any = study
    for key in keys_of(study, name):
        if not isinstance(owner, Mapping) or key not in owner:
            return False
        owner = owner[key]
    return True


def keys_of(study: Mapping[str, Any], name: str) -> list[str]:
    keys = str(name).split(".")
    if keys[0] in ("ranges", "priors") and len(keys) > 1:
        length = 3 if _is_of_node(study, keys[1:]) else 2
        return [keys[0], ".".join(keys[1 : 1 + length]), *keys[1 + length :]]
    if _is_of_node(study, keys):
        return [NETWORK, *keys]
    if len(keys) == 2 and isinstance(study.get("external"), dict) and keys[0] in study["external"]:
        return ["external", keys[0], "values", keys[1]]
    return keys


def _is_of_node(study: Mapping[str, Any], keys: list[str]) -> bool:
    """As in `upper.glacier.ddf_snow`."""
    nodes, components = study.get(NETWORK), (*installed().components, *installed().river)
    return isinstance(nodes, dict) and len(keys) > 2 and keys[0] in nodes and keys[1] in components


def as_plain(value: Any) -> Any:
    """Python's and NumPy's values as YAML would have given them."""
    if isinstance(value, Mapping):
        return {str(key): as_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim):
        return [as_plain(item) for item in value]
    if isinstance(value, datetime.date | np.datetime64):
        return str(value).replace(" ", "T").removesuffix("+00:00").removesuffix(".000000000").removesuffix("T00:00:00")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic | np.ndarray) else value


class _Dumper(yaml.SafeDumper):
    def represent_str(self, data: str) -> yaml.ScalarNode:
        """Our reader takes 1e5 and 0189 for numbers, where YAML 1.1 would leave them without quotes."""
        return self.represent_scalar("tag:yaml.org,2002:str", data, None if plain_value(data) == data else "'")


_Dumper.add_representer(str, _Dumper.represent_str)


def as_yaml(study: Mapping[str, Any]) -> str:
    return yaml.dump(
        dict(study), Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120
    )
