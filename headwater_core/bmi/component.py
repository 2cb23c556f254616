"""One component of a study, for a host that does the coupling itself."""

import os
from dataclasses import replace
from typing import ClassVar

from headwater_core.base.diagnostics import emit_warnings
from headwater_core.bmi.adapter import StudyBmi
from headwater_core.bmi.catalogue import Catalogue
from headwater_core.component.chosen_inputs import takes_weather
from headwater_core.component.inputs import Inputs, on_clock, read_files, read_river, shared_clock
from headwater_core.component.instance import set_up
from headwater_core.component.spec import ComponentSpec
from headwater_core.component.stray_water import lost_in_host
from headwater_core.inputs.bands import Bands
from headwater_core.inputs.study_file import NETWORK, StudyConfig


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
        if NETWORK in config.root:
            raise self._error(f"{config.root.where(NETWORK)}: this is one component. `headwater.BmiModel` runs it all.")
        reads_forcing = config.chain[:1] in ((spec.name,), ())
        step = spec.read_step(config)
        files = spec.forcing_files if reads_forcing else frozenset()
        files |= {"discharge"} if spec.reads_discharge else set()
        files |= {"weather"} if takes_weather(config.root, spec.name) else set()
        inputs = _of_river(spec, config, step) if spec.on_river else read_files(config, step, files, [spec.name])
        inputs = on_clock(inputs, shared_clock([inputs]), hosted=True)
        settings = spec.read_config(config, step)
        spec.check(inputs, settings, reads_forcing)
        diagnostics.raise_problems()
        network = set_up(spec, inputs, settings, reads_forcing, above=None)
        diagnostics.raise_problems()
        emit_warnings([*diagnostics.warnings, *lost_in_host(network.top, inputs)])
        node = network.top
        self._start(config, network, Catalogue.of_component(spec, node.variables.values(), node.kernel_inputs.variant))


def _of_river(spec: ComponentSpec, config: StudyConfig, step: str | None) -> Inputs:
    """It needs no basin. If the study has one, it shares that one's area and dates with the other components."""
    has_basin = any(key in config.root.section("basin") for key in ("bands", "grid"))
    basin = read_files(config, step, frozenset(), []) if has_basin else None
    flows = [(config.root.section(spec.name), each.name) for each in spec.options if each.kind == "flow"]
    area = basin.bands.total_area if basin and basin.bands else 0.0
    inputs = read_river(config, step, Bands.lumped(area), [spec.name], flows)
    return replace(inputs, weather=basin.weather if basin else None)
