"""A study as the workflows see it, with its files read."""

import copy
import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from headwater._readers.observations.balances import MassBalance
from headwater._readers.observations.glacier_area import GlacierArea
from headwater._readers.observations.snow import SnowRecord
from headwater._study.priors import Priors
from headwater._study.ranges import Held, Range
from headwater._study.settings.analysis import (
    AttributionSettings,
    CalibrationSettings,
)
from headwater._study.settings.climate import (
    ClimateSettings,
    ProjectSettings,
)
from headwater._study.settings.forecast import ForecastSettings, HindcastSettings
from headwater._study.settings.glue import (
    GlueSettings,
    SensitivitySettings,
    StrategySettings,
    SubPeriodSettings,
)
from headwater_core.base.clock import Clock, years_ending, years_later
from headwater_core.base.diagnostics import InputError
from headwater_core.base.files import ReadLog
from headwater_core.base.typing import Floats
from headwater_core.component.ice import Ice
from headwater_core.component.inputs import Inputs
from headwater_core.component.network import Gauge, Network
from headwater_core.config.periods import Periods
from headwater_core.config.section import Section
from headwater_core.inputs.bands import Bands
from headwater_core.inputs.discharge import ObservedSpans
from headwater_core.inputs.forcing import Forcing
from headwater_core.inputs.study_file import StudyConfig


@dataclass(frozen=True)
class StudyData:
    """All that workflows know of a study."""

    inputs: Inputs
    """The files, as they were read."""
    forcing: Forcing
    """What drives the model: that of the files, or a scenario's."""
    periods: Periods
    network: Network
    gauges: tuple[Gauge, ...]
    mass_balance: MassBalance | None
    glacier_area: GlacierArea
    snow: dict[str, SnowRecord]
    """By its key under `observed`."""
    ranges: list[Range]
    held: list[Held]
    priors: Priors
    has_ranges: bool
    """Whether the study gives `ranges`, and does not leave them to the model."""
    given: frozenset[str]
    """The parameters and options that the study sets itself, like `glacier.ddf_ice`."""
    sub_periods: SubPeriodSettings
    glue: GlueSettings
    strategies: StrategySettings
    sensitivity: SensitivitySettings
    calibration: CalibrationSettings
    attribution: AttributionSettings
    climate: ClimateSettings
    project: ProjectSettings
    forecast: ForecastSettings
    hindcast: HindcastSettings
    warnings_at_load: tuple[str, ...]
    stray_water: tuple[str, ...]
    """The warnings that every report opens with."""
    allows_external: bool

    @property
    def clock(self) -> Clock:
        return self.forcing.clock

    @property
    def gauge(self) -> Gauge:
        """The one at the outlet."""
        return self.gauges[-1]

    @property
    def observed(self) -> Floats:
        return self.gauge.observed

    @property
    def observed_spans(self) -> ObservedSpans:
        return self.gauge.spans

    @property
    def bands(self) -> Bands:
        return self.network.top.bands

    @property
    def ice(self) -> Ice | None:
        """What the first component declares of its glaciers, whether or not this basin has any."""
        return self.network.top.kernel_inputs.ice

    @property
    def packages(self) -> list[str]:
        """Those whose code its results depend on."""
        return ["headwater", *(node.package for node in self.network)]

    @property
    def config(self) -> StudyConfig:
        return self.inputs.config

    @property
    def log(self) -> ReadLog:
        """The files that were read for the study, and what was found in them."""
        return self.config.root.document

    def where(self, *keys: str) -> str:
        """The file, line and name of a key, to start a message with: `where("glue", "samples")`."""
        return self.config.root.where(*keys)

    @cached_property
    def scored_flow(self) -> Floats:
        """Each observation once, to compare with `observed_spans.means` of a simulation."""
        return self.observed_spans.means(self.observed)

    def with_forcing(self, forcing: Forcing) -> "StudyData":
        """The study under other weather, with no observations.

        From another start, it warms up for a year, and not from any restart, which only serves its own date.
        """
        clock, config = forcing.clock, self.config
        warm = clock.dates >= years_later(clock.start, config.warm_up_years if clock.start == self.clock.start else 1)
        periods = Periods(years_ending(clock.dates, config.water_year_start), warm, warm, {"calibration": warm})
        keeps_start = clock.start == self.clock.start
        nodes = (node if keeps_start else dataclasses.replace(node, restart=None) for node in self.network)
        return dataclasses.replace(
            self,
            forcing=forcing,
            periods=periods,
            network=self.network.with_nodes(*(node.with_forcing(forcing) for node in nodes)),
            gauges=tuple(Gauge(each.output, np.full(len(clock), np.nan), ObservedSpans()) for each in self.gauges),
            snow={},
        )


def with_own_diagnostics(data: StudyData) -> StudyData:
    """A copy for a workflow that reads more files, so that what it finds does not stick to the study."""
    root = data.config.root
    document = dataclasses.replace(
        root.document, diagnostics=copy.deepcopy(root.diagnostics), digests=dict(root.document.digests)
    )
    own = Section(document, root.data)
    inputs = dataclasses.replace(data.inputs, config=dataclasses.replace(data.config, root=own))
    return dataclasses.replace(
        data, inputs=inputs, climate=dataclasses.replace(data.climate, section=own.section("climate"))
    )


def require_calibration_data(data: StudyData, command: str) -> None:
    """Scores need observations that vary."""
    observed = data.scored_flow[data.periods.steps["calibration"]]
    observed = observed[~np.isnan(observed)]
    if len(observed) < 2 or np.ptp(observed) == 0:
        found = "it is not given" if data.inputs.discharge is None else f"there are {len(observed)} values, all alike"
        raise InputError(
            f"{data.where('observed', 'discharge')}: {command} needs observed discharge that"
            f" varies in the calibration years, and {found}. Give a table of date and discharge_m3s for those years."
        )
