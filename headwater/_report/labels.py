"""The words that a reader sees in place of the names of parameters, scores and columns."""

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from headwater._methods.evidence_scores import GLACIER_SCORES, SNOW_SCORES
from headwater._methods.scores import SCORES
from headwater_core.base.units import display_units
from headwater_core.component.spec import load_spec
from headwater_core.config.registration import installed

ALL_SCORES = SCORES | GLACIER_SCORES | SNOW_SCORES
VARIABLES = {
    "precip_mm": "Precipitation",
    "tmean_c": "Mean temperature",
    "tmin_c": "Minimum temperature",
    "tmax_c": "Maximum temperature",
}
METHODS = {
    "observed": "Observed",
    "raw": "Uncorrected",
    "ls": "Linear scaling",
    "loci": "Local intensity scaling",
    "pt": "Power transformation",
    "dm": "Distribution mapping",
    "dbc": "Daily bias correction",
    "delta": "Delta change",
}
_SETS = {
    "transfer": "Transferred sets",
    "calibrate": "Pareto sets",
    "glue": "Behavioural sets",
    "study": "The study's parameters",
}


class ParameterLabel(NamedTuple):
    meaning: str
    unit: str
    """Empty for a pure number, and for a parameter of an external component."""


def parameter_label(column: str) -> ParameterLabel:
    """For a name such as `srm.c_snow`, or `srm.c_snow.06-01` for its value from that day."""
    known, parts = (*installed().components, *installed().river), column.split(".")
    node = parts.pop(0) if len(parts) > 2 and parts[1] in known else ""
    component, name, *day = ".".join(parts).split(".", 2)
    parameters = load_spec(component).parameters if component in known else ()
    parameter = next((each for each in parameters if each.name == name), None)
    if parameter is None:
        return ParameterLabel(f"Parameter {name} of {component}", "")
    meaning = (
        parameter.description.partition(". ")[0] + (f", from {day[0]}" if day else "") + f", at {node}" * bool(node)
    )
    return ParameterLabel(meaning, "" if parameter.units == "1" else display_units(parameter.units))


def parameter_with_unit(column: str, width: int) -> str:
    """For an axis, in lines of at most `width` characters."""
    meaning, unit = parameter_label(column)
    return textwrap.fill(f"{meaning} ({unit.replace(' ', chr(160))})" if unit else meaning, width)


def score_label(column: str) -> str:
    """Within a sentence, for a column of a table of members."""
    found = re.fullmatch(r"(?:(validation|\d+)_)?(.*)", column)
    if found and found[2] in ALL_SCORES:
        return ALL_SCORES[found[2]].name_in_text + (f" in {found[1]}" if found[1] else "")
    return "mean discharge" if column.endswith("_m3s") else column.replace("_", " ")


def sets_label(name: str) -> str:
    """For the origin of a projection's parameter sets: a command, or a strategy such as `2_multi_year`."""
    division, _, calibration = name.partition("_")
    return _SETS.get(name) or f"{division_label(division)}, {calibration.replace('_', '-')}"


def division_label(division: str) -> str:
    return "1 sub-period" if division == "1" else f"{division} sub-periods"


def lower_first(text: str) -> str:
    """An abbreviation keeps its capitals."""
    return text if text[:2].isupper() or text.startswith("Clark") else text[:1].lower() + text[1:]


def signed(value: float, form: str) -> str:
    return format(value, form).replace("-", "−")


def joined(texts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))
