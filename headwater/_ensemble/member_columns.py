"""The columns of a table of members that are not parameters."""

import re

from headwater._ensemble.evaluation import MEAN_FLOW
from headwater._ensemble.evidence.sources import SHARE_COLUMNS
from headwater._methods.evidence_scores import BALANCE_MISFIT, GLACIER_SCORES, MAP_MISFIT, SNOW_SCORES
from headwater._methods.scores import SCORES

_OTHERS = {
    MEAN_FLOW: ("m3 s-1", "Mean of the steps' discharge after the warm-up"),
    BALANCE_MISFIT: ("1", "How far the mean mass balances are from the observed, in standard errors"),
    MAP_MISFIT: ("1", "How far the glacier's area is from its map, in standard errors"),
    **{column: ("percent", f"Share of runoff after the warm-up: {source}") for source, column in SHARE_COLUMNS.items()},
    "behavioural": ("1", "Whether the set passes every threshold"),
    "selected": ("1", "Whether the set is the chosen compromise"),
    "weight": ("1", "The set's weight in the interval"),
    "donor": ("", "The basin on which the set was calibrated"),
    "year": ("1", "The year on which the set was calibrated"),
    "member": ("1", "The set's row in the sample"),
}


def meaning_of(column: str) -> tuple[str, str] | None:
    """The units and description of a column, or None if it is not one of these."""
    if column in GLACIER_SCORES:
        return GLACIER_SCORES[column].units, GLACIER_SCORES[column].description
    if own := re.fullmatch(r"(validation_)?nse_at_([^.]+)", column):
        return "1", f"{SCORES['nse'].description} at {own[2]} ({'validation' if own[1] else 'calibration'})"
    scores = SCORES | SNOW_SCORES
    match = re.fullmatch(rf"(?:(validation|\d+)_)?({'|'.join(scores)})", column)
    if match:
        return scores[match[2]].units, f"{scores[match[2]].description} ({match[1] or 'calibration'})"
    return _OTHERS.get(column)
