"""What to tell the user about a GLUE sample."""

import pandas as pd

from headwater._members import split_column
from headwater._study import Case

_FEW_SETS = 100
_EDGE = 0.15


def review_sample(members: pd.DataFrame) -> list[str]:
    kept, failed = int(members["behavioural"].sum()), int(members["nse"].isna().sum())
    warnings = []
    if kept < _FEW_SETS:
        warnings.append(
            f"Only {kept} sets are behavioural, too few for a stable 95 % interval."
            " Raise `glue.samples`, or narrow the `ranges`."
        )
    if failed:
        warnings.append(
            f"{failed:,} sets failed, or gave values that are not finite. They have no scores and are not behavioural."
        )
    return warnings


def explain_no_behavioural_set(case: Case, members: pd.DataFrame) -> str:
    settings = case.glue
    nse, volume = members["nse"], members["volume_error_percent"]
    best = int(nse.fillna(-float("inf")).argmax())
    lines = [
        f"No set of the {len(members):,} sampled is behavioural.",
        f"The best NSE was {nse[best]:.3f}, with a volume error of {volume[best]:+.1f} %;"
        f" {(nse >= settings.nse_min).sum():,} sets reach `glue.nse_min` ({settings.nse_min:g}).",
        f"The smallest volume error was {volume.abs().min():.1f} %;"
        f" {(volume.abs() <= settings.volume_error_max_percent).sum():,} sets are within"
        f" `glue.volume_error_max_percent` ({settings.volume_error_max_percent:g}).",
    ]
    if (volume > 0).all() or (volume < 0).all():
        lines.append(
            f"Every set gives too {'little' if volume.iloc[0] > 0 else 'much'} water: check the basin's area, the"
            " units of precipitation and discharge, and `precip_factor`."
        )
    edges = _crowded_edges(case, members)
    if edges:
        lines.append(f"The best sets lie at {' and '.join(edges)}: look at those `ranges` first.")
    else:
        names = ", ".join(each.name for each in case.ranges)
        lines.append(f"Only {names} varied: add parameters to `ranges`, or relax the thresholds under `glue`.")
    return " ".join(lines)


def _crowded_edges(case: Case, members: pd.DataFrame) -> list[str]:
    """The ends of ranges at which the best hundredth of the sets gather."""
    best = members.nlargest(max(1, len(members) // 100), "nse")
    ranges = {each.name: each for each in case.ranges if each.high > each.low}
    edges = []
    for column in members.columns:
        if each := ranges.get(split_column(column)[0]):
            place = (best[column].median() - each.low) / (each.high - each.low)
            if not _EDGE < place < 1 - _EDGE:
                edges.append(f"the {'low' if place < 0.5 else 'high'} end of {column} [{each.low:g}, {each.high:g}]")
    return edges
