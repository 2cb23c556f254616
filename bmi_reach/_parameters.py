"""The reach's parameters."""

from headwater_core.schema.parameters import Parameter

LONGEST_TRAVEL_DAYS = 30

PARAMETERS = (
    Parameter("travel_days", "d", 0.0, (0, LONGEST_TRAVEL_DAYS), "Mean travel time through the reach", range=(0, 3)),
    Parameter(
        "attenuation",
        "1",
        0.0,
        (0, 1),
        "Share of the travel time that is spent in a linear reservoir. 0 only delays a flood, and 1 flattens it",
        range=(0, 1),
    ),
    Parameter(
        "inflow_factor", "1", 1.0, (0, 100), "Factor for the node's given `inflow`", range=(0.5, 3), sampled_by_log=True
    ),
)
