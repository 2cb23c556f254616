"""The names under which a host finds the variables and parameters of a component, or of a chain."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from headwater_core.component.model import ModelSpec
from headwater_core.component.network import Network
from headwater_core.schema.standard_names import MASK
from headwater_core.schema.variables import BANDS, SCALAR, Role, Variable

_COMMON = (SCALAR, BANDS)


class Listing(NamedTuple):
    node: str
    key: str
    units: str
    grid: int


def _grids(spec: ModelSpec, variant: str) -> list[str]:
    return [*spec.grid_names, *[variant] * bool(variant)]


class Catalogue:
    def __init__(self, grids: Mapping[str, Sequence[str]]) -> None:
        """`grids` has their names, by the id of each node."""
        self.listings: dict[str, Listing] = {}
        self.inputs: tuple[str, ...] = ()
        self.outputs: tuple[str, ...] = ()
        self.states: tuple[str, ...] = ()
        self.shared_names: dict[str, list[str]] = {}
        """For a name that the parameters of several components have, their full names."""
        self.grids: list[tuple[str, str]] = [(SCALAR, "")]
        """By a grid's number, its name and the first node that has it."""
        for node_id, names in grids.items():
            for name in names[1:]:
                if name != BANDS or BANDS not in dict(self.grids):
                    self.grids.append((name, node_id))

    def _listing(self, node_id: str, variable: Variable) -> Listing:
        name = variable.host_grid
        grid = next(
            n for n, (own, owner) in enumerate(self.grids) if own == name and (owner == node_id or own in _COMMON)
        )
        return Listing(node_id, variable.key, variable.units, grid)

    def _list(self, by_name: dict[str, tuple[str, Variable]]) -> None:
        self.listings |= {name: self._listing(*entry) for name, entry in by_name.items()}
        shown = {name: each for name, (_, each) in by_name.items() if each.listed}
        self.inputs = tuple(name for name, each in shown.items() if each.role is Role.INPUT)
        self.outputs = tuple(name for name, each in shown.items() if each.role is not Role.INPUT)
        self.states = tuple(name for name, each in shown.items() if each.role is Role.STATE)

    def add_mask(self) -> None:
        """On a raster, if any component has values on its cells."""
        for number, node_id in ((number, owner) for number, (name, owner) in enumerate(self.grids) if name == BANDS):
            self.listings[MASK] = Listing(node_id, MASK, "1", number)
            self.outputs += (MASK,)

    @classmethod
    def of_component(cls, spec: ModelSpec, variables: Iterable[Variable], variant: str = "") -> "Catalogue":
        catalogue = cls({spec.name: _grids(spec, variant)})
        catalogue._list({each.name: (spec.name, each) for each in variables if each.name})
        catalogue.listings |= {each.name: Listing(spec.name, each.name, each.units, 0) for each in spec.parameters}
        return catalogue

    @classmethod
    def of_network(cls, network: Network) -> "Catalogue":
        """Inputs that the study or a link gives are not listed. Of equal outputs, the last is."""
        catalogue = cls({node.id: _grids(node.spec, node.kernel_inputs.variant) for node in network})
        outputs: dict[str, tuple[str, Variable]] = {}
        inputs: dict[str, tuple[str, Variable]] = {}
        for node in network:
            own, fed = node.kernel_inputs, network.links_into(node.id)
            for each in (each for each in node.variables.values() if each.name and each.key not in fed):
                catalogue.listings[f"{node.id}.{each.name}"] = catalogue._listing(node.id, each)
                if each.role is Role.INPUT and each.key not in own.chosen:
                    inputs.setdefault(each.name, (node.id, each))
                elif each.role is not Role.INPUT and not (each.key in own.always_zero and each.name in outputs):
                    outputs[each.name] = (node.id, each)
        catalogue._list(outputs | inputs)
        catalogue._list_parameters(network)
        stores = [(ref.node, ref.variable.name) for ref in network.refs(Role.STATE)]
        catalogue.states = tuple(
            name if catalogue.listings[name].node == node_id else f"{node_id}.{name}" for node_id, name in stores
        )
        return catalogue

    def _list_parameters(self, network: Network) -> None:
        """Each is `component.name`, and also `name` if only one component has a use for that."""
        owners: dict[str, list[tuple[bool, str]]] = {}
        for node in network:
            for each in node.spec.parameters:
                full_name = f"{node.id}.{each.name}"
                self.listings[full_name] = Listing(node.id, each.name, each.units or "1", 0)
                owners.setdefault(each.name, []).append(
                    (each.name in node.kernel_inputs.inactive_parameters, full_name)
                )
        for name, found in owners.items():
            active = [full_name for is_inactive, full_name in found if not is_inactive] or [found[0][1]]
            if len(active) == 1:
                self.listings.setdefault(name, self.listings[active[0]])
            else:
                self.shared_names[name] = active
