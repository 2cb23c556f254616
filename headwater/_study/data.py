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
from headwater._study.river.site import NO_EVIDENCE, Site, joined, upstream_of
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
from headwater_core.inputs.study_file import NETWORK, StudyConfig
from headwater_core.schema.river import INFLOW
from headwater_core.schema.shared import DISCHARGE_KEY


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
    """The last is of the outlet's discharge, whether that is observed or not."""
    sites: tuple[Site, ...]
    """The nodes of its `network`, each after those upstream. A plain study has none."""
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
        """In a network, those of all sub-basins."""
        assert self.inputs.bands
        return self.inputs.bands

    @property
    def is_one_basin(self) -> bool:
        """Whether `network.top` has all of its bands, snow and ice."""
        return len(self.network.sub_basins) == 1

    @property
    def fitted_gauges(self) -> list[Gauge]:
        """Those that a calibration aims at."""
        steps = self.periods.steps["calibration"]
        records = ((each, each.spans.means(each.observed)[steps]) for each in self.gauges if each.is_fitted)
        return [each for each, seen in records if len(np.unique(seen[~np.isnan(seen)])) > 1]

    def seen_by(self, gauge: Gauge) -> "StudyData":
        """For scores of that gauge."""
        return self if gauge is self.gauge else dataclasses.replace(self, gauges=(gauge,))

    def at(self, name: str, before_structure: bool = False) -> "StudyData":
        """The study of all that drains to one node, which is then its outlet."""
        *above, last = upstream_of(self.sites, name)
        names = {site.name for site in above}
        gauges = [each for each in self.gauges if each.site in names]
        own = {each.kind: each for each in self.gauges if each.site == name}
        ids = [node.id for node in self.network if node.site == name or node.site in names]
        if before_structure and last.structure:
            own = {DISCHARGE_KEY: own[INFLOW]._replace(kind=DISCHARGE_KEY)} if INFLOW in own else {}
            feeders = [site for site in above if name in (site.to, site.diverts_to)]
            is_passed_on = len(feeders) == 1 and feeders[0].diverts_to != name and not (last.basin or last.has_reach)
            if is_passed_on and not own and INFLOW not in last.river.flows:  # a gauge just above it sees the same water
                arrival = self.network[last.arrival].ref(DISCHARGE_KEY)
                same = (each for each in gauges if (each.site, each.kind) == (feeders[0].name, DISCHARGE_KEY))
                own = {each.kind: each._replace(output=arrival, site=name) for each in same}
            flows = {key: each for key, each in last.river.flows.items() if key == INFLOW}
            river = dataclasses.replace(last.river, flows=flows)
            last, ids = dataclasses.replace(last, structure="", outlet=last.arrival, river=river), ids[:-1]
        elif name == self.sites[-1].name:
            return self
        network, sites = self.network.only(*ids), (*above, dataclasses.replace(last, to="", diverts_to=""))
        unknown = Gauge(network.outlet.ref(DISCHARGE_KEY), np.full(len(self.clock), np.nan), ObservedSpans(), name)
        outlet = own.pop(DISCHARGE_KEY, unknown)
        inputs, basins = joined(self.config, sites, outlet.record), [site for site in sites if site.basin]
        is_whole = len(basins) == len(self.network.sub_basins)
        evidence = basins[0].evidence if len(basins) == 1 else NO_EVIDENCE
        return dataclasses.replace(
            self,
            inputs=inputs,
            forcing=inputs.forcing,
            network=network,
            gauges=(*gauges, *own.values(), outlet),
            sites=sites,
            **({} if is_whole else evidence._asdict()),
        )

    def at_node(self, name: str) -> "StudyData":
        """As a key `node` means it: what arrives at a reservoir or an intake, and what leaves any other."""
        site = next((each for each in self.sites if each.name == name), None)
        return self.at(name, self.network[site.outlet].spec.is_operated) if site else self

    def sub_basin(self, site: Site) -> "StudyData":
        """One node's own ground, with what is observed of its snow and ice."""
        assert site.basin
        network = self.network.only(*(node.id for node in self.network.sub_basins[site.name]))
        gauge = Gauge(network.outlet.ref(DISCHARGE_KEY), np.full(len(self.clock), np.nan), ObservedSpans())
        own = {"inputs": site.basin, "forcing": self.forcing.at(site.name), **site.evidence._asdict()}
        return dataclasses.replace(self, network=network, gauges=(gauge,), sites=(), **own)

    @property
    def observed_sub_basins(self) -> dict[str, "StudyData"]:
        """Where there are several: those whose snow or ice is observed."""
        sites = () if self.is_one_basin else self.sites
        return {site.name: self.sub_basin(site) for site in sites if site.evidence.is_given}

    @property
    def ice(self) -> Ice | None:
        """What the first component declares of its glaciers, whether or not this basin has any.

        Of several sub-basins, only its balance year holds for all.
        """
        return self.network.top.kernel_inputs.ice

    @property
    def packages(self) -> list[str]:
        """Those whose code its results depend on."""
        return ["headwater", *dict.fromkeys(node.package for node in self.network)]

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
        unknown = np.full(len(clock), np.nan)
        keeps_start = clock.start == self.clock.start
        nodes = (node if keeps_start else dataclasses.replace(node, restart=None) for node in self.network)
        return dataclasses.replace(
            self,
            forcing=forcing,
            periods=periods,
            network=self.network.with_nodes(*(node.with_forcing(forcing) for node in nodes)),
            gauges=tuple(each._replace(observed=unknown, spans=ObservedSpans(), record=None) for each in self.gauges),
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


def require_calibration_data(data: StudyData, command: str, at_outlet: bool = True) -> None:
    """Scores need observations that vary."""
    fitted = data.fitted_gauges
    if data.sites and not (fitted and (fitted[-1] is data.gauge or not at_outlet)):
        where = f"the outlet, {data.sites[-1].name}, has" if at_outlet else "no node has"
        raise InputError(
            f"{data.where(NETWORK)}: {command} needs observations that vary in the calibration years, and {where}"
            f" {'none' if at_outlet else 'any'} that are not kept for validation. "
            + ("`calibrate` can do without." if fitted else "Give them under a node's `observed`.")
        )
    if fitted:
        return
    observed = data.scored_flow[data.periods.steps["calibration"]]
    observed = observed[~np.isnan(observed)]
    found = "it is not given" if data.inputs.discharge is None else f"there are {len(observed)} values, all alike"
    raise InputError(
        f"{data.where('observed', 'discharge')}: {command} needs observed discharge that"
        f" varies in the calibration years, and {found}. Give a table of date and discharge_m3s for those years."
    )


def require_weather_alone(data: StudyData, what: str) -> None:
    """For a workflow that runs a network under other weather."""
    if not data.network.sub_basins:
        raise InputError(f"{data.where(NETWORK)}: {what} needs weather, and no node upstream has `bands`.")
    if not data.is_one_basin and "snow_cover" in data.network.top.kernel_inputs.forcing_names:
        raise InputError(
            f"{data.where('model')}: a model that is given its snow cover can make {what} for one sub-basin only. Name"
            " one as the workflow's `node`, or use `model: mountain`."
        )
