"""A study for a host, which needs none of the workflows' settings."""

from headwater._study.assembly import NetworkBuilder
from headwater_core.component.inputs import read_inputs
from headwater_core.component.network import Network
from headwater_core.component.stray_water import stray_water
from headwater_core.inputs.study_file import NETWORK, StudyConfig


def set_up_for_host(config: StudyConfig, allow_external: bool) -> tuple[Network, list[str]]:
    """The network and the warnings. Any problems are raised together."""
    diagnostics = config.root.diagnostics
    if NETWORK in config.root.data:
        from headwater._study.river.reading import RiverReader  # a single catchment should not wait for its readers

        reader = RiverReader(config, hosted=True)
        diagnostics.raise_problems()
        network, _, warnings = reader.set_up()
        diagnostics.raise_problems()
        return network, [*warnings, *diagnostics.warnings]
    builder = NetworkBuilder(config, allow_external, hosted=True)
    inputs = read_inputs(config, builder.step, builder.files, [each.name for each in builder.ours], hosted=True)
    builder.check(inputs)
    diagnostics.raise_problems()
    network = builder.set_up(inputs)
    strays = stray_water(network, config.root)
    diagnostics.raise_problems()
    return network, [*(each.warning() for each in strays), *diagnostics.warnings]
