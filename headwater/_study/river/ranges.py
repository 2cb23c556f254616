"""The ranges that only a network has: those that a node frees, and those of a structure that are not known."""

from collections.abc import Sequence
from dataclasses import replace

from headwater._study.priors import Priors
from headwater._study.ranges import KEEP_DEFAULTS, Range, default_ranges
from headwater_core.base.diagnostics import show, suggest
from headwater_core.component.model import Node
from headwater_core.component.network import Network
from headwater_core.inputs.study_file import NETWORK, StudyConfig


def with_own_ranges(
    config: StudyConfig, network: Network, ranges: Sequence[Range], priors: Priors
) -> tuple[list[Range], Priors]:
    """A freed parameter has the shared one's range and prior. No shared column reaches a parameter with its own."""
    written, found = config.root.section("ranges"), {each.name: each for each in ranges}
    uses_defaults = written.flag(KEEP_DEFAULTS) or not written.data.keys() - {KEEP_DEFAULTS}
    chain = [node.spec for node in network.chain]
    shared = {each.name: each for each in default_ranges(config, chain, network.clock.step)} | found
    by_site: dict[str, dict[str, tuple[Node, Range]]] = {}
    for node in network:
        own = {f"{node.spec.name}.{each.parameter.name}": (node, each) for each in _ranges_for(node, shared)}
        by_site.setdefault(node.site, {}).update(own)
    for site, offered in by_site.items():
        section = config.root.section(NETWORK).section(site)
        free = list(map(str, section.items("free")))
        terms = dict.fromkeys([*offered, *(name.partition(".")[0] for name in offered)])
        for term in (term for term in free if term not in terms):
            section.problem("free", f"{show(term)} has no range here, or no effect. {suggest(term, terms)}")
        for name, (node, each) in offered.items():
            is_sampled = each.parameter.name not in node.kernel_inputs.unsampled
            is_meant = node.spec.name in free and (node.spec.on_river or (is_sampled and name in found))
            if name in free or is_meant or (node.spec.on_river and is_sampled and uses_defaults):
                found.setdefault(each.name, each)
    by_name = dict(priors.by_name)
    for name, each in found.items():
        component = each.section.rpartition(".")[2]
        if each.section != component:
            floor = f"{each.section}.{each.above.rpartition('.')[2]}"
            found[name] = replace(each, above=floor) if each.above and floor in found else each
            by_name.setdefault(name, by_name.get(f"{component}.{each.parameter.name}"))
            own_inputs = network[each.section].kernel_inputs
            own_inputs.own_parameters |= {each.parameter.name}
    return list(found.values()), replace(priors, by_name=by_name)


def _ranges_for(node: Node, shared: dict[str, Range]) -> list[Range]:
    found = []
    for parameter in (each for each in node.spec.parameters if each.name not in node.kernel_inputs.inactive_parameters):
        ends = node.kernel_inputs.ranges.get(parameter.name, parameter.range)
        if (each := shared.get(f"{node.spec.name}.{parameter.name}")) and each.low < each.high:
            found.append(replace(each, section=node.id))
        elif ends and node.spec.on_river:
            found.append(Range(node.id, parameter, float(ends[0]), float(ends[1]), parameter.sampled_by_log))
    return found
