"""The names under which a host finds the variables and parameters of a component, or of a chain."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from headwater_core.component.model import ModelSpec, VariableRef
from headwater_core.component.network import Network
from headwater_core.schema.shared import DISCHARGE_KEY, RUNOFF, RUNOFF_DEPTH
from headwater_core.schema.standard_names import MASK
from headwater_core.schema.variables import BANDS, SCALAR, Role, Variable


class Listing(NamedTuple):
    node: str
    key: str
    units: str
    grid: int
    also: tuple[str, ...] = ()
    """The other nodes that share this parameter."""


def _grids(spec: ModelSpec, variant: str) -> list[str]:
    return [*spec.grid_names, *[variant] * bool(variant)]


def _is_of_outlet(variable: Variable) -> bool:
    """Whether it is the river's flow in some form, or a term of the whole budget."""
    is_flow = variable.key in (DISCHARGE_KEY, RUNOFF.key, RUNOFF_DEPTH.key) or variable.share_of == RUNOFF.key
    return is_flow or variable.role is Role.ADAPTER


def _state_names(network: Network) -> dict[str, VariableRef]:
    """Each store by its BMI name. Of equal ones, all but the last start with their component's."""
    refs = network.refs(Role.STATE)
    last = {network[ref.node].at_site(ref.variable.name): ref for ref in refs}
    names = {ref: name for name, ref in last.items()}
    return {names.get(ref, f"{ref.node}.{ref.variable.name}"): ref for ref in refs}


def _grid_key(name: str, node_id: str) -> tuple[str, str]:
    """The components of one sub-basin share its bands."""
    return name, {SCALAR: "", BANDS: node_id.rpartition(".")[0]}.get(name, node_id)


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
        self._numbers = {_grid_key(SCALAR, ""): 0}
        for node_id, names in grids.items():
            for name in (name for name in names if _grid_key(name, node_id) not in self._numbers):
                self._numbers[_grid_key(name, node_id)] = len(self.grids)
                self.grids.append((name, node_id))

    def _listing(self, node_id: str, variable: Variable) -> Listing:
        return Listing(node_id, variable.key, variable.units, self._numbers[_grid_key(variable.host_grid, node_id)])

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
        """Inputs that the study or a link gives are not listed. Of equal outputs, the last is.

        In a study's `network`, each name starts with its node's. The outlet's flows are also listed without.
        """
        catalogue = cls({node.id: _grids(node.spec, node.kernel_inputs.variant) for node in network})
        outputs: dict[str, tuple[str, Variable]] = {}
        inputs: dict[str, tuple[str, Variable]] = {}
        for node in network:
            own, fed = node.kernel_inputs, network.links_into(node.id)
            for each in (each for each in node.variables.values() if each.name and each.key not in fed):
                catalogue.listings[f"{node.id}.{each.name}"] = catalogue._listing(node.id, each)
                name = node.at_site(each.name)
                is_idle = node.spec.on_river and each.key in own.input_defaults
                if each.role is Role.INPUT and each.key not in own.chosen and not is_idle:
                    inputs.setdefault(name, (node.id, each))
                elif each.role is not Role.INPUT and not (each.key in own.always_zero and name in outputs):
                    outputs[name] = (node.id, each)
        last = network.outlet
        for each in (each for each in last.variables.values() if last.site and _is_of_outlet(each)):
            outputs[each.name] = (last.id, each)
        catalogue._list(outputs | inputs)
        catalogue._list_parameters(network)
        catalogue.states = tuple(_state_names(network))
        return catalogue

    def _list_parameters(self, network: Network) -> None:
        """Each is `component.name`, and also `name` if only one component has a use for that.

        In a study's `network`, those set every sub-basin that shares it, and `NODE.component.name` sets one.
        """
        owners: dict[str, dict[str, bool]] = {}
        for node in network:
            for each in node.spec.parameters:
                full_name, own = f"{node.id}.{each.name}", Listing(node.id, each.name, each.units or "1", 0)
                self.listings[full_name] = own
                if node.site and not node.spec.on_river and node.takes(node.spec.name, each.name):
                    full_name = f"{node.spec.name}.{each.name}"
                    first = self.listings.get(full_name)
                    self.listings[full_name] = first._replace(also=(*first.also, node.id)) if first else own
                owners.setdefault(each.name, {})[full_name] = each.name in node.kernel_inputs.inactive_parameters
        for name, found in owners.items():
            active = [full_name for full_name, is_inactive in found.items() if not is_inactive] or [*found][:1]
            if len(active) == 1:
                self.listings.setdefault(name, self.listings[active[0]])
            else:
                self.shared_names[name] = active
