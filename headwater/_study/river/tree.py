"""The nodes under a study's `network`, and which drains to which."""

from collections.abc import Mapping
from typing import NamedTuple

from headwater._readers.nodes import loop_fault, name_faults
from headwater_core.base.diagnostics import listed, show, suggest
from headwater_core.component.spec import load_spec
from headwater_core.config.registration import installed
from headwater_core.config.section import Section
from headwater_core.config.yaml_file import plain_value
from headwater_core.inputs.study_file import GLACIER_BANDS, NETWORK, StudyConfig
from headwater_core.schema.river import DIVERTED

MAX_NODES = 1000  # a run takes some 5 MB for each sub-basin
PLACE_KEYS = ("outline", "latitude", "longitude")
BASIN_KEYS = ("bands", GLACIER_BANDS, *PLACE_KEYS)
_KEYS = ("to", *BASIN_KEYS, "catchment_km2", "forcing", "inflow", "observed", "free")


class Branch(NamedTuple):
    """One node's keys, and its place in the tree."""

    name: str
    section: Section
    to: str
    structure: str
    """The component that stands there, if any."""
    diverts_to: str


def read_tree(config: StudyConfig) -> list[Branch]:
    """Each node after all that feed it, so the outlet is last. Raises InputError unless they form one river."""
    root, network = config.root, config.root.section(NETWORK)
    if not 0 < len(network.data) <= MAX_NODES:
        root.problem(NETWORK, f"it has {len(network.data):,} nodes. Give from 1 to {MAX_NODES:,}.")
        root.diagnostics.raise_problems()
    known = len(root.diagnostics.problems)
    for position, fault in name_faults(names := list(network.data)):
        network.problem(names[position], fault)
    branches = {name: _branch(network, name, config) for name in network.data}
    order = _in_order(network, branches) if len(root.diagnostics.problems) == known else []
    if not order:
        root.diagnostics.raise_problems()
    return [branches[name] for name in order]


def node_named(section: Section, key: str, names: Mapping[str, object]) -> str:
    """YAML has read a name such as 010 as a number. If it is not a node's, the problem is recorded."""
    if (text := section.text(key)) is None or text in names:
        return text or ""
    if len(alike := [name for name in names if plain_value(name) == section.get(key)]) == 1:
        return alike[0]
    section.problem(key, f"{show(text)} is not a node. {suggest(text, names)}")
    return ""


def chosen_node(root: Section, section: Section) -> str:
    """That which a workflow's key `node` names, if any."""
    if "node" in section and NETWORK not in root:
        section.problem("node", f"this study has no `{NETWORK}`. Remove it.")
        return ""
    return node_named(section, "node", root.section(NETWORK).data)


def _branch(network: Section, name: str, config: StudyConfig) -> Branch:
    river = installed().river
    section = network.section(name).allow((*_KEYS, *river, *config.chain))
    structures = [key for key in section.data if river.get(key) == "structure"]
    for key in structures[1:]:
        section.problem(key, f"the node has a {structures[0]} too. Give each a node of its own.")
    structure, diverts_to = "".join(structures[:1]), ""
    if structure and any(each.key == DIVERTED for each in load_spec(structure).variables):
        diverts_to = node_named(section.section(structure), "to", network.data)
    return Branch(name, section, node_named(section, "to", network.data), structure, diverts_to)


def _in_order(network: Section, branches: Mapping[str, Branch]) -> list[str]:
    takers = {name: list(filter(None, (branch.to, branch.diverts_to))) for name, branch in branches.items()}
    if fault := loop_fault(takers, "to"):
        network.problem(*fault)
        return []
    feeders: dict[str, list[str]] = {name: [] for name in branches}
    for name, own in takers.items():
        for taker in own:
            feeders[taker].append(name)
    if len(outlets := [name for name, branch in branches.items() if not branch.to]) > 1:
        network.problem(
            outlets[0], f"there are {len(outlets)} outlets, with no `to`: {listed(outlets)}. Give all but one a `to`."
        )
        return []
    for name in (name for name, branch in branches.items() if not feeders[name]):
        if "bands" not in branches[name].section and "inflow" not in branches[name].section:
            network.problem(name, "no water reaches it. Give it `bands` or an `inflow`, or name it in another's `to`.")
            return []
    # A tributary is finished before the next is begun, so that few series wait to be taken at any time.
    order: dict[str, None] = {}
    waiting = [(outlets[0], iter(feeders[outlets[0]]))]
    while waiting:
        if (feeder := next((each for each in waiting[-1][1] if each not in order), None)) is None:
            order[waiting.pop()[0]] = None
        else:
            waiting.append((feeder, iter(feeders[feeder])))
    return list(order)
