"""One component of a study, for a host that does the coupling itself."""

import os
from typing import ClassVar

from headwater_core.base.diagnostics import emit_warnings
from headwater_core.bmi.adapter import StudyBmi
from headwater_core.bmi.catalogue import Catalogue
from headwater_core.component.chosen_inputs import takes_weather
from headwater_core.component.inputs import read_inputs
from headwater_core.component.instance import set_up
from headwater_core.component.spec import ComponentSpec
from headwater_core.component.stray_water import lost_in_host


class ComponentBmi(StudyBmi):
    """The base of every component's BMI class. A subclass sets `_spec`."""

    _spec: ClassVar[ComponentSpec]

    def __init__(self) -> None:
        spec = self._spec
        usual = (each for each in spec.variables if each.key not in spec.optional)
        super().__init__(spec.title, Catalogue.of_component(spec, usual))

    def initialize(self, config_file: str | os.PathLike[str] | None = None) -> None:
        """Read a study file. If it has problems, they are all raised at once and nothing changes."""
        config = self._read(config_file)
        spec, diagnostics = self._spec, config.root.diagnostics
        reads_forcing = config.chain[:1] in ((spec.name,), ())
        step = spec.read_step(config)
        files = spec.forcing_files if reads_forcing else frozenset()
        files |= {"discharge"} if spec.reads_discharge else set()
        files |= {"weather"} if takes_weather(config.root, spec.name) else set()
        inputs = read_inputs(config, step, files, [spec.name], hosted=True)
        settings = spec.read_config(config, step)
        spec.check(inputs, settings, reads_forcing)
        diagnostics.raise_problems()
        network = set_up(spec, inputs, settings, reads_forcing, above=None)
        diagnostics.raise_problems()
        emit_warnings([*diagnostics.warnings, *lost_in_host(network.top, inputs)])
        node = network.top
        self._start(config, network, Catalogue.of_component(spec, node.variables.values(), node.kernel_inputs.variant))
