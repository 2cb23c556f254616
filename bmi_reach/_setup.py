"""From a study to what the reach's kernel needs."""

import math

from bmi_reach._parameters import LONGEST_TRAVEL_DAYS
from bmi_reach._variables import AGES, GIVEN_KEYS
from headwater_core.component.model import KernelInputs
from headwater_core.component.river import river_inputs
from headwater_core.component.spec import SetupContext
from headwater_core.schema.river import LOCAL_INFLOW

_STEPS_PER_DAY = {"hour": 24, "day": 1, "month": 1 / 28}


def configure(context: SetupContext) -> KernelInputs:
    kernel_inputs, is_named = river_inputs(context, ["inflow"]), "reach" in context.config.root.data
    kernel_inputs.input_defaults[LOCAL_INFLOW] = 0.0
    kernel_inputs.grid_sizes = {AGES: math.ceil(LONGEST_TRAVEL_DAYS * _STEPS_PER_DAY[context.clock.step]) + 1}
    if context.inputs.site and not is_named:  # it only gathers the node's water
        kernel_inputs.grid_sizes = {AGES: 1}
        reason = "the node has no `reach`."
        kernel_inputs.inactive_parameters |= dict.fromkeys(("travel_days", "attenuation"), reason)
    elif not context.settings.section.data:
        del kernel_inputs.unsampled["travel_days"]
    if not kernel_inputs.forcing_names:
        kernel_inputs.unused = frozenset(GIVEN_KEYS)
        kernel_inputs.inactive_parameters["inflow_factor"] = "it is for a node with a given `inflow`."
    return kernel_inputs
