"""One node's keys over the study's, as a study of its own. Its messages still point at the lines of the file."""

import dataclasses
from collections.abc import Iterable
from typing import Any

from headwater._study.river.tree import BASIN_KEYS, PLACE_KEYS, Branch
from headwater_core.config.registration import installed
from headwater_core.config.section import Section
from headwater_core.config.yaml_file import KeyPath
from headwater_core.inputs.study_file import FORCING_KEYS, NETWORK, StudyConfig, read_config


def site_config(config: StudyConfig, branch: Branch, observed: Iterable[tuple[Section, str]]) -> StudyConfig:
    """`observed` are the keys, of the node or of the study, that describe its own sub-basin."""
    root, own, river = config.root, branch.section, installed().river
    keys: dict[str, Any] = {key: value for key, value in root.data.items() if key not in (NETWORK, "observed", *river)}
    written_at: dict[KeyPath, KeyPath] = {}

    def take(name: str, section: Section, key: str) -> None:
        keys[name] = {**Section(root.document, keys.get(name), (name,)).data, key: section.get(key)}
        written_at[name, key] = (*section.keys, key)

    keys["basin"] = root.section("basin").data | {"water_year_start": config.water_year_start}
    if any(key in own for key in PLACE_KEYS):
        keys["basin"] = {key: value for key, value in keys["basin"].items() if key not in ("outline", "longitude")}
    for key in (key for key in BASIN_KEYS if key in own):
        take("basin", own, key)
    forcing = own.section("forcing").allow(FORCING_KEYS)
    if "weather" in forcing:  # the study's elevation is not that of another file
        keys["forcing"], written_at["forcing",] = {}, forcing.keys
    for key in (key for key in FORCING_KEYS if key in forcing):
        take("forcing", forcing, key)
    for section, key in observed:
        take("observed", section, key)
    for name in (name for name in (*config.chain, *river) if name in own.data):
        section = own.section(name)
        if name in river:
            keys[name], written_at[name,] = {}, section.keys
        for key in (key for key in section.data if not (key == "to" and branch.diverts_to and name in river)):
            take(name, section, key)
    if config.restart:
        keys["restart"] = str(config.restart / branch.name)
    if "bands" not in own:
        keys["basin"] = {key: value for key, value in keys["basin"].items() if key != "outline"}
        keys.pop("forcing", None)
    document = dataclasses.replace(root.document, data=keys, written_at=written_at)
    return read_config(document, document.progress)
