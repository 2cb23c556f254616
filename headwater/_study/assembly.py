"""From a study's `model` to a network of nodes that is ready to run."""

from headwater._engine.external import fitting
from headwater._engine.external.entry import Entry, read_entry
from headwater._engine.external.node import declare
from headwater_core.base.clock import DATE_TYPES
from headwater_core.component.chosen_inputs import takes_weather
from headwater_core.component.coupling import short_name
from headwater_core.component.inputs import Inputs
from headwater_core.component.instance import set_up
from headwater_core.component.model import ModelSpec
from headwater_core.component.network import Network
from headwater_core.component.spec import ComponentSpec, load_spec
from headwater_core.config.registration import installed
from headwater_core.inputs.study_file import NETWORK, StudyConfig
from headwater_core.schema.shared import DISCHARGE_KEY
from headwater_core.schema.variables import Role

_FORCING = {"weather": "a table of date, precip_mm and temperature", "snow_cover": "a table of each band's snow cover"}


class NetworkBuilder:
    """Builds the network of a study's components. Each method records the problems that it finds, and continues."""

    def __init__(self, config: StudyConfig, allow_external: bool, hosted: bool = False) -> None:
        """Where it is `hosted`, the host gives the inputs that the study does not."""
        self._config, self._hosted = config, hosted
        root = config.root
        registry, self._names = installed(), config.chain
        if not config.chain:
            root.require("model", f"one of {', '.join(registry.models)}")
        # A section that the model does not use is checked too. Other components are not even imported.
        self._specs = {name: load_spec(name) for name in registry.components if name in (*self._names, *root.data)}
        self.ours = [self._specs[name] for name in self._names if name in self._specs]
        entries = (
            read_entry(root, name, allow_external, name in self._names) for name in root.section("external").data
        )
        self._entries: dict[str, Entry] = {entry.name: entry for entry in entries if entry}
        if len(self.ours) < len(self._names) and "restart" in root:
            root.problem("restart", "an external component's state cannot be saved. Run from the start.")

        steps = [part.read_step(config) for part in self.ours] or [root.choice("step", tuple(DATE_TYPES)) or "day"]
        if len(set(steps) - {None}) > 1:
            root.require("step", "one that all of the components take, as their defaults differ")
            steps = [None]
        self.step = None if None in steps or not self._names else steps[0]
        self._leader = self._specs.get(self._names[0]) if self._names else None
        self.files = self._leader.forcing_files if self._leader else frozenset()
        for key in () if hosted else sorted(self.files, reverse=True):
            root.section("forcing").require(key, _FORCING[key])
        if self._entries or any(takes_weather(root, name) for name in self._names):
            self.files |= {"weather"}
        if any(each.reads_discharge for each in self.ours):
            self.files |= {"discharge"}
        self._settings = {name: component.read_config(config, self.step) for name, component in self._specs.items()}

    def specs(self) -> list[ModelSpec] | None:
        """The specification of each component in the chain, or None if any is unknown."""
        ranged = [name.partition(".") for name in self._config.root.section("ranges").data]
        declared: dict[str, ModelSpec] = dict(self._specs)
        for name, entry in self._entries.items():
            declared[name] = declare(entry, [parameter for owner, _, parameter in ranged if owner == name])
        complete = self._names and all(name in declared for name in self._names)
        return [declared[name] for name in self._names] if complete else None

    def check(self, inputs: Inputs) -> None:
        for component in self.ours:
            component.check(inputs, self._settings[component.name], component is self._leader)

    def set_up(self, inputs: Inputs) -> Network:
        """Call this once no problem has been found. It is empty if a component cannot be set up."""
        network = Network()
        for part in self.specs() or ():
            if isinstance(part, ComponentSpec):
                network = set_up(part, inputs, self._settings[part.name], part is self._leader, network)
            elif longer := fitting.set_up(self._entries[part.name], part, inputs, network, self._hosted):
                network = longer
            else:
                return Network()
        self._check_couplings(network)
        self._warn_of_unused()
        bands, heeds_column = inputs.bands, self._leader and self._leader.by_sub_basin
        if bands and len(set(bands.sub_basins or ())) > 1 and not heeds_column:
            self._config.root.diagnostics.warn(
                f"The column `sub_basin` of {bands.file_name} means nothing to {self._names[0]}, which takes all bands"
                f" as one basin. To give each sub-basin its own snow, ice and flow, make it a node of a `{NETWORK}`."
            )
        return network

    def _check_couplings(self, network: Network) -> None:
        root = self._config.root
        if root.diagnostics.blocked:  # an input that was refused would seem to be missing as well
            return
        for node in () if self._hosted else network:
            own = node.kernel_inputs
            for variable in node.having(Role.INPUT):
                if variable.key not in {*own.series, *own.input_defaults, *network.links_into(node.id)}:
                    root.problem(
                        "model",
                        f"nothing above {node.id} gives it '{variable.name}'. Put a component that does"
                        f" before it, or say where it comes from, as in `inputs: {{{node.id}:"
                        f" {{{short_name(variable)}: {'weather.pet' if variable.key == 'pet' else 0}}}}}`.",
                    )
        if DISCHARGE_KEY not in network.outlet.variables and not self._hosted:
            root.problem(
                "model",
                f"the last component, {network.outlet.id}, gives neither discharge nor runoff. End the"
                " chain with one that does, or give our name for its output under `names`.",
            )

    def _warn_of_unused(self) -> None:
        root = self._config.root
        unused = [name for name in self._specs if name in root and name not in self._names]
        unused += [name for name in installed().river if name in root and not root.document.written_at]
        unused += [f"external.{name}" for name in root.section("external").data if name not in self._names]
        if "snow_cover" in root.section("forcing") and "snow_cover" not in self.files:
            unused.append("forcing.snow_cover")
        for name in unused:
            root.diagnostics.warn(f"`{name}` is not used by `model: {self._config.model}`.")
