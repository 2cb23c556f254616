"""From a study to what the intake's kernel needs."""

from headwater_core.component.inputs import Inputs
from headwater_core.component.model import KernelInputs
from headwater_core.component.river import river_inputs
from headwater_core.component.spec import SetupContext
from headwater_core.config.parameters import ComponentConfig


def check(_inputs: Inputs, settings: ComponentConfig, _reads_forcing: bool) -> None:
    settings.section.require("capacity_m3s", "the most that the intake can take, in m³/s")


def configure(context: SetupContext) -> KernelInputs:
    if context.clock.step == "month":
        context.diagnostics.warn(
            "By month, an intake takes the floods that would pass over it, and so too much. Write `step: day`."
        )
    return river_inputs(context)
