"""The reach's variables."""

from headwater_core.schema import river, shared
from headwater_core.schema.variables import Role, Variable, flux, scratch

AGES = "ages"
"""The grid of the delay: a cell for the inflow of each of the last steps."""
GIVEN_KEYS = ("given_inflow", "given_depth")

VARIABLES = (
    *river.EVERY_COMPONENT,
    *river.entering(river.LOCAL_INFLOW, "channel_exit~local", "Water that joins at the reach's end"),
    Variable(
        "given_inflow",
        Role.INPUT,
        "The inflow that the study gives the node, before its factor",
        "channel_entrance_water~given_x-section__volume_flow_rate",
        "m3 s-1",
        bounds=(0, river.MAX_FLOW_M3S),
        shared=True,
    ),
    flux("given_depth", "", "Given inflow", "inflow_mm", "in"),
    *river.store("transit", "channel_water~lagged", "What is left in the delay of each step's inflow", AGES),
    *river.store("volume", "channel_water~attenuated", "Water in the linear reservoir"),
    shared.storage("channel_water", "Reaches"),
    *river.by_source("outflow_shares", "A source's share of the discharge"),
    scratch("entering", "hm3", "What enters in the step"),
    scratch("early", "hm3", "What leaves the delay in the step's first part"),
    scratch("late", "hm3", "What leaves the delay in the rest of the step"),
    scratch("passed", "m3 s-1", "What leaves the reservoir"),
    scratch("delay", "1", "The whole steps of the delay"),
    scratch("keeps", "1", "The share of the reservoir that stays for a step"),
    scratch("keeps_early", "1", "The same of what came early"),
    scratch("keeps_late", "1", "The same of what came late"),
    scratch("releases", "1", "The share of this age's water that leaves the delay", AGES),
    scratch("known_days", "d", "The length of step for which those were found", shared=True),
    scratch("ages_used", "1", "How many ages can hold water, in any member", shared=True),
)
