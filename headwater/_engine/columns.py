"""Which of a network's variables make the columns of a result. Those of several sub-basins are added up."""

from collections.abc import Iterable, Sequence

from headwater_core.component.model import Node, Term, VariableRef
from headwater_core.component.network import Network
from headwater_core.schema.shared import GIVEN_SOURCE, RUNOFF
from headwater_core.schema.variables import SCALAR, Role

_SUMMED = ("km2", "km3")
_AVERAGED = ("mm", "mm d-1", "1", "degC")


def result_columns(network: Network) -> dict[str, VariableRef]:
    """Where each column comes from: the last node that has it. The flow is the outlet's."""
    by_basin, columns = [chain_columns(chain) for chain in network.sub_basins.values()], {}
    for column in dict.fromkeys(column for own in by_basin for column in own):
        refs = [own[column] for own in by_basin if column in own]
        if len(by_basin) == 1 or refs[0].variable.units in (*_SUMMED, *_AVERAGED):
            columns[column] = total_of(network, refs)
    if not network.outlet.spec.on_river:
        return columns
    columns = {column: ref for column, ref in columns.items() if ref.variable.share_of != RUNOFF.key}
    return columns | {column: total_of(network, [ref]) for column, ref in river_columns(network).items()}


def chain_columns(chain: Iterable[Node]) -> dict[str, VariableRef]:
    columns: dict[str, VariableRef] = {}
    for node in chain:
        own = {each.column: node.ref(each.key) for each in node.variables.values() if each.column}
        keys, idle = {ref.variable.key for ref in own.values()}, node.kernel_inputs.always_zero
        # The sources of an earlier node's runoff do not add up to this one's.
        columns = {column: ref for column, ref in columns.items() if ref.variable.share_of not in keys}
        columns |= {name: ref for name, ref in own.items() if ref.variable.key not in idle or name not in columns}
    return columns


def river_columns(network: Network) -> dict[str, VariableRef]:
    """The outlet's own, with only those sources that can reach it."""
    keys = {ref.variable.key for chain in network.sub_basins.values() for ref in chain_columns(chain).values()}
    is_fed = any(GIVEN_SOURCE in node.kernel_inputs.forcing_names for node in network)
    keys |= {f"{RUNOFF.key}_{source}" for source in ("rain", "initial", *[GIVEN_SOURCE] * is_fed)}
    keys = {RUNOFF.key, *(key for key in keys if key.startswith(f"{RUNOFF.key}_"))}
    own = chain_columns([network.outlet]).items()
    return {column: ref for column, ref in own if ref.variable.key in keys or not ref.variable.is_rate}


def total_of(network: Network, refs: Sequence[VariableRef]) -> VariableRef:
    """One variable of several nodes, for the whole basin. A depth is then over all of its area."""
    variable, nodes = refs[0].variable, [network[ref.node] for ref in refs]
    scales = [node.bands.total_area / network.area if variable.units in _AVERAGED else 1.0 for node in nodes]
    if len(refs) == 1 and (scales[0] == 1 or variable.mean_over or variable.grid != SCALAR):
        return refs[0]
    weights = [node.ref(variable.mean_over) if variable.mean_over else None for node in nodes]
    return VariableRef("", variable, tuple(map(Term, refs, scales, weights)))


def output_named(network: Network, name: str) -> VariableRef | None:
    """By its BMI name, from the first component of each sub-basin that has it."""
    first: dict[str, VariableRef] = {}
    for ref in (ref for ref in network.refs(Role.OUTPUT) if ref.variable.name == name):
        first.setdefault(network[ref.node].site, ref)
    refs = list(first.values())
    return total_of(network, refs) if refs else None


def site_columns(network: Network) -> dict[str, dict[str, VariableRef]]:
    """For each node of a study's `network`: its sub-basin's columns, and over them those of its river."""
    by_site: dict[str, list[Node]] = {}
    for node in (node for node in network if node.site):
        by_site.setdefault(node.site, []).append(node)
    return {site: chain_columns(nodes) for site, nodes in by_site.items()}
