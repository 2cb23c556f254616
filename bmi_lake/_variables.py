"""The lake's variables."""

from headwater_core.schema import river
from headwater_core.schema.variables import ANY, Role, Variable, constant, scratch

RATING = "rating"
"""The grid of a rating's rows, from the sill up. Under the power law it has one, which is not used."""

VARIABLES = (
    *river.EVERY_COMPONENT,
    *river.pool("lake_water~above-sill", "Water above the sill", "Lakes"),
    Variable(
        "level",
        Role.OUTPUT,
        "Level at the step's end",
        "lake_water_surface__elevation",
        "m",
        bounds=ANY,
        column="level_m",
        of_state=True,
    ),
    Variable(
        "mean_level",
        Role.OUTPUT,
        "Mean level in the step",
        "lake_water_surface__time_mean_of_elevation",
        "m",
        bounds=ANY,
        column="mean_level_m",
        always_computed=True,
    ),
    constant("lowest_row", "m", "The sill of a rating"),
    constant("rated_head", "m", "Height of the row above the sill", RATING),
    constant("rated_flow", "m3 s-1", "The row's outflow", RATING),
    scratch("balanced", "hm3", "The volume at which outflow equals inflow"),
    scratch("gap", "hm3", "The volume less that"),
    scratch("gap_days", "hm3 d", "The gap, times the days for which it lasted"),
    scratch("days_left", "d", "Of the step"),
    scratch("part", "d", "The part of the step that is being taken"),
    scratch("rate", "d-1", "At which the gap closes, in the latest trial"),
    scratch("first_rate", "d-1", "The same at the start of the part"),
    scratch("mean_rate", "d-1", "The same over the part of the step"),
    scratch("remaining", "1", "The share of the gap that a trial leaves"),
    scratch("power", "1", "A base, and then its power"),
    scratch("raised_to", "1", "The exponent for it"),
)
