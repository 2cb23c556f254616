"""A study's nodes, the links between them, and its gauges. A basin's chain of components is the simplest network."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from headwater_core.base.clock import Clock
from headwater_core.base.typing import Floats
from headwater_core.component.model import ModelSpec, Node, VariableRef
from headwater_core.inputs.discharge import Discharge, ObservedSpans
from headwater_core.schema.variables import Role


class Link(NamedTuple):
    """An input is the sum over its links of the output times the scale."""

    output: VariableRef
    input: VariableRef
    scale: float = 1.0


class Gauge(NamedTuple):
    output: VariableRef
    observed: Floats
    """In each step; NaN where it is not known. Every step of a span has the span's mean."""
    spans: ObservedSpans
    site: str = ""
    kind: str = "discharge"
    """Its key under `observed`."""
    is_fitted: bool = True
    """If not, it is kept for validation."""
    record: Discharge | None = None

    @property
    def is_flow(self) -> bool:
        return self.output.variable.units == "m3 s-1"


@dataclass(frozen=True)
class Network:
    nodes: tuple[Node, ...] = ()
    """Each comes after those that feed it. They share one clock."""
    links: tuple[Link, ...] = ()

    def __iter__(self) -> Iterator[Node]:
        return iter(self.nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, node_id: str) -> Node:
        return self._by_id[node_id]

    @cached_property
    def _by_id(self) -> dict[str, Node]:
        return {node.id: node for node in self}

    @cached_property
    def _links_by_taker(self) -> dict[str, list[Link]]:
        found: dict[str, list[Link]] = {}
        for link in self.links:
            found.setdefault(link.input.node, []).append(link)
        return found

    @cached_property
    def sub_basins(self) -> dict[str, list[Node]]:
        """The chain of components of each, by its name. A plain study has one, with no name."""
        found: dict[str, list[Node]] = {}
        for node in (node for node in self if not node.spec.on_river):
            found.setdefault(node.site, []).append(node)
        return found

    @cached_property
    def area(self) -> float:
        """In km². Totals are depths over it."""
        return math.fsum(top.bands.total_area for top in self.tops) or self.outlet.bands.total_area

    @property
    def chain(self) -> list[Node]:
        """The first sub-basin's, if there is one. All others have the same components."""
        return next(iter(self.sub_basins.values()), [])

    @property
    def tops(self) -> list[Node]:
        """In each sub-basin, the node that reads the weather, and holds any snow and ice."""
        return [chain[0] for chain in self.sub_basins.values()]

    @property
    def top(self) -> Node:
        """The first of the `tops` or, with no sub-basin, of the nodes."""
        return (self.chain or self.nodes)[0]

    @property
    def weather_names(self) -> set[str]:
        return {name for node in self for name in node.kernel_inputs.weather_names}

    def size_of(self, ref: VariableRef) -> int:
        return 1 if ref.parts else self[ref.node].size_of(ref.variable)

    @property
    def owners(self) -> list[ModelSpec]:
        """Under each name by which a set may give a parameter: its component's, and those of a network's nodes."""
        return [*(node.spec for node in self.chain), *(node.spec.named(node.id) for node in self if node.site)]

    def taking(self, owner: str, parameter: str) -> list[Node]:
        """The nodes that a column `owner.parameter` is for."""
        return [self[owner]] if owner in self._by_id else [node for node in self if node.takes(owner, parameter)]

    @property
    def outlet(self) -> Node:
        return self.nodes[-1]

    @property
    def clock(self) -> Clock:
        return self.top.clock

    @property
    def has_external(self) -> bool:
        return any(node.is_external for node in self)

    def refs(self, *roles: Role) -> list[VariableRef]:
        """Every node's variables, or those that have one of these roles."""
        refs = (VariableRef(node.id, variable) for node in self for variable in node.variables.values())
        return [ref for ref in refs if not roles or ref.variable.role in roles]

    def links_into(self, node_id: str) -> dict[str, list[Link]]:
        """By the key of each input that other nodes feed."""
        by_key: dict[str, list[Link]] = {}
        for link in self._links_by_taker.get(node_id, ()):
            by_key.setdefault(link.input.variable.key, []).append(link)
        return by_key

    def followed_by(self, node: Node, links: list[Link]) -> "Network":
        return Network((*self.nodes, node), (*self.links, *links))

    def with_nodes(self, *changed: Node) -> "Network":
        """Each takes the place of the node that has its id."""
        by_id = {node.id: node for node in changed}
        return replace(self, nodes=tuple(by_id.get(node.id, node) for node in self))

    def only(self, *node_ids: str) -> "Network":
        """These nodes, with the links among them."""
        kept = set(node_ids)
        nodes = tuple(node for node in self if node.id in kept)
        links = (link for node in nodes for link in self._links_by_taker.get(node.id, ()) if link.output.node in kept)
        return Network(nodes, tuple(links))

    def without_tracers(self) -> "Network":
        """Each component then counts its inflow as untraced, and those above it need not trace theirs."""
        kept = tuple(link for link in self.links if not link.input.variable.share_of)
        return self if len(kept) == len(self.links) else replace(self, links=kept)

    def placed_at(self, site: str) -> "Network":
        """As a part of a study's `network`."""

        def placed(ref: VariableRef) -> VariableRef:
            return ref._replace(node=f"{site}.{ref.node}")

        links = (Link(placed(link.output), placed(link.input), link.scale) for link in self.links)
        return Network(tuple(replace(node, id=f"{site}.{node.id}") for node in self), tuple(links))

    def down_to(self, node_id: str) -> "Network":
        ids = [node.id for node in self]
        return self.only(*ids[: ids.index(node_id) + 1])
