"""The intake's parameters."""

from headwater_core.schema.parameters import Parameter
from headwater_core.schema.river import MAX_FLOW_M3S

PARAMETERS = (
    Parameter("capacity_m3s", "m3 s-1", None, (0, MAX_FLOW_M3S), "The most that the intake can take", seasonal=True),
    Parameter("residual_m3s", "m3 s-1", 0.0, (0, MAX_FLOW_M3S), "What it must leave in the river", seasonal=True),
)
