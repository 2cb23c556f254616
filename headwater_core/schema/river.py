"""Variables that the components of a river declare alike. Flows are in m³/s, and their budget is over the catchment."""

from dataclasses import replace

from headwater_core.schema import shared
from headwater_core.schema.variables import SCALAR, Role, Variable, flux, scratch

MAX_FLOW_M3S = 500_000.0
ORIGINS = {
    "rain": "rain",
    "snow": "snowmelt",
    "ice": "ice melt",
    "initial": "water stored at the start",
    "created": "water that a model has made",
    shared.GIVEN_SOURCE: "a given inflow",
}
"""The sources, in the order of the rows of each group. The last has whatever is not traced."""
INFLOW, LOCAL_INFLOW, DIVERTED = "inflow", "local", "diverted"
"""The keys by which a network links its nodes."""


def by_source(key: str, description: str) -> list[Variable]:
    return [Variable(f"{key}_{source}", Role.SCRATCH, description, group=key) for source in ORIGINS]


def entering(key: str, place: str, what: str) -> list[Variable]:
    """A flow and its traced parts as inputs, with its term of the budget."""
    name, bounds = f"{place}_water{{}}_x-section__volume_flow_rate", (0, MAX_FLOW_M3S)
    parts = [
        Variable(
            f"{key}_{source}",
            Role.INPUT,
            f"The part of it that is from {ORIGINS[source]}",
            name.format(f"~from-{source}"),
            "m3 s-1",
            bounds=bounds,
            share_of=key,
            group=f"{key}_parts",
        )
        for source in shared.SOURCES
    ]
    return [
        Variable(key, Role.INPUT, what, name.format(""), "m3 s-1", bounds=bounds, depth_key=f"{key}_depth"),
        *parts,
        flux(f"{key}_depth", "", what, budget="in"),
        *by_source(f"{key}_shares", "A source's share of it"),
    ]


def store(key: str, holder: str, what: str, grid: str = SCALAR, column: str = "") -> list[Variable]:
    """A volume, and the shares of its sources."""
    volume = Variable(key, Role.STATE, what, f"{holder}__volume", "hm3", grid, column=column, always_computed=True)
    return [volume, *shared.shares_of(key, holder, "it", ORIGINS, grid, f"{key}_shares")]


def pool(holder: str, what: str, stored: str, column: str = "") -> list[Variable]:
    """One well-mixed store. `stored` names it in the budget."""
    return [
        *store("volume", holder, what, column=column),
        shared.storage(holder, stored),
        scratch("volume_before", "hm3", "The volume at the step's start"),
    ]


def outflow(key: str, name: str, description: str) -> Variable:
    """A flow that results report for the node."""
    return Variable(key, Role.OUTPUT, description, name, "m3 s-1", column=f"{key}_m3s", always_computed=True)


EVERY_COMPONENT = (
    *shared.EVERY_COMPONENT,
    *entering(INFLOW, "channel_entrance", "Inflow from upstream"),
    shared.DISCHARGE,
    shared.RUNOFF,
    shared.RUNOFF_DEPTH,
    *(replace(shared.runoff_from(source, origin), group="runoff_by_source") for source, origin in ORIGINS.items()),
)
