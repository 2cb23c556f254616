"""Whether observations of a glacier hold its melt. Discharge alone does not: ice and precipitation trade off."""

from collections.abc import Iterable

from headwater._ensemble.evidence.glacier import GlacierScorer
from headwater._ensemble.evidence.profile import ProfileScorer
from headwater._methods.evidence_scores import GLACIER_SCORES
from headwater._study.data import StudyData
from headwater._summaries.summary import Summary

UNCONSTRAINED = (
    "The glacier is unconstrained: its parameters were not fitted to an observed mass balance or area. Too much ice"
    " melt can make up for too little precipitation, and the reverse, so ice's share of the runoff and the glacier's"
    " change may be far off, however well the discharge fits. Give `observed.mass_balance`, and calibrate on it too"
    " (in GLUE, with `mass_balance_error_max_mm_we`)."
)


def by_observations(data: StudyData) -> bool:
    """For a study's own parameters. Its run is compared with these observations, and warns if it is far from them."""
    grounds = (data, *data.observed_sub_basins.values())
    return any(GlacierScorer(each).can_compare or ProfileScorer(each).observed for each in grounds)


def by_objectives(objectives: Iterable[str]) -> bool:
    return any(name in GLACIER_SCORES for name in objectives)


def by_threshold(data: StudyData) -> bool:
    return data.glue.mass_balance_error_max_mm_we is not None or by_objectives(data.glue.limits)


def in_result(summary: Summary) -> bool:
    """For the sets of a result of `calibrate`, `glue`, `strategies` or `transfer`."""
    if "transfer" in summary:
        return False
    if "calibrate" in summary:
        return by_objectives(summary["calibrate"]["objectives"])
    glue = summary["study"]["glue"]
    return glue.get("mass_balance_error_max_mm_we") is not None or by_objectives(glue.get("limits", ()))
