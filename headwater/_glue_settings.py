"""The `glue` section."""

from dataclasses import dataclass

from headwater_core.section import Section

MOST_SAMPLES = 100_000_000


@dataclass(frozen=True)
class GlueSettings:
    """The defaults are the published method's."""

    samples: int = 100_000
    nse_min: float = 0.55
    volume_error_max_percent: float = 10.0
    weights: str = "equal"
    sub_periods: int = 1


def read_glue_settings(root: Section) -> GlueSettings:
    section = root.section("glue")
    given = {
        "samples": section.integer("samples", 1, MOST_SAMPLES),
        "nse_min": section.number("nse_min", high=1),
        "volume_error_max_percent": section.number("volume_error_max_percent", low=0),
        "weights": section.choice("weights", ("equal",)),
        "sub_periods": section.integer("sub_periods", 1, 1),
    }
    section.allow(given)
    return GlueSettings(**{key: value for key, value in given.items() if value is not None})  # type: ignore[arg-type]
