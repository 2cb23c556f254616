"""From a study's `network` to one network of components."""

import dataclasses
from collections.abc import Iterator

from headwater._study.assembly import NetworkBuilder
from headwater._study.observations import gauge_of, observed_by_step, read_evidence
from headwater._study.river.areas import check_areas
from headwater._study.river.site import NO_EVIDENCE, Evidence, Site
from headwater._study.river.site_keys import site_config
from headwater._study.river.tree import PLACE_KEYS, Branch, read_tree
from headwater_core.base.diagnostics import Diagnostics, listed
from headwater_core.component.inputs import Inputs, on_clock, read_files, read_river, shared_clock, time_zone_of
from headwater_core.component.instance import set_up
from headwater_core.component.model import ModelSpec, Node
from headwater_core.component.network import Gauge, Link, Network
from headwater_core.component.river import carrying
from headwater_core.component.spec import ComponentSpec, load_spec
from headwater_core.component.stray_water import stray_water
from headwater_core.config.registration import installed
from headwater_core.config.section import Section
from headwater_core.inputs.bands import Bands
from headwater_core.inputs.discharge import LEVEL, STORAGE, discharge_column, read_gauge
from headwater_core.inputs.study_file import GLACIER_BANDS, NETWORK, OBSERVED_KEYS, RASTER_KEYS, StudyConfig
from headwater_core.inputs.weather import COLUMNS, Weather
from headwater_core.readers.source import TIME_KEYS, read_sources
from headwater_core.schema.river import DIVERTED, INFLOW, LOCAL_INFLOW
from headwater_core.schema.shared import DISCHARGE_KEY

HELD_OUT = "validation_only"
_OF_BASIN = tuple(key for key in OBSERVED_KEYS if key != DISCHARGE_KEY)
_COLUMNS = {"level": LEVEL, "storage": STORAGE}


@dataclasses.dataclass(eq=False)
class _Draft:
    """One node while it is read."""

    branch: Branch
    found: Diagnostics = dataclasses.field(default_factory=Diagnostics)
    builder: NetworkBuilder | None = None
    basin: Inputs | None = None
    evidence: Evidence = NO_EVIDENCE
    feeders: list["_Draft"] = dataclasses.field(default_factory=list)
    catchment_km2: float = 0.0
    is_natural: bool = True
    """All of its water is from the sub-basins upstream."""
    config: StudyConfig = dataclasses.field(init=False)
    river: Inputs = dataclasses.field(init=False)
    specs: list[ComponentSpec] = dataclasses.field(init=False)


def _name_of_outflow(structure: str) -> str:
    return ("release" if load_spec(structure).is_operated else "outflow") if structure else ""


class RiverReader:
    """Each node is read as a study of its own. Problems are recorded, and `set_up` may follow if none blocks it."""

    def __init__(self, config: StudyConfig, hosted: bool = False) -> None:
        self._config, self._hosted, self._weathers = config, hosted, dict[float | None, tuple[Weather, bool]]()
        self._drafts = {branch.name: _Draft(branch) for branch in read_tree(config)}
        self._with_bands = [each for each in self._drafts.values() if "bands" in each.branch.section]
        self._check_study_keys()
        for draft in self._each():
            self._read_basin(draft)
        steps = [each.builder.step for each in self._with_bands if each.builder]
        self.step = steps[0] if steps else load_spec(installed().channel).read_step(config)
        for draft in self._each():
            self._read_river(draft)
        clock = shared_clock([part for each in self._drafts.values() for part in (each.basin, each.river) if part])
        for draft in self._each():
            draft.river = on_clock(draft.river, clock, hosted)
            if draft.basin and draft.builder:
                draft.basin = on_clock(draft.basin, clock, hosted)
                draft.builder.check(draft.basin)
                draft.evidence = NO_EVIDENCE if hosted else read_evidence(draft.basin)
            for spec in draft.specs:
                spec.check(draft.river, spec.read_config(draft.config, self.step), False)

    def _each(self) -> Iterator[_Draft]:
        """What is found in a node is told with its name, unless it names the node or holds for all of them."""
        diagnostics, drafts = self._config.root.diagnostics, self._drafts.values()
        for draft in drafts:
            draft.found = Diagnostics()
            with diagnostics.held_in(draft.found):
                yield draft
        told = Diagnostics(blocked=any(each.found.blocked for each in drafts))
        for kind in ("problems", "warnings", "notes"):
            names: dict[str, list[str]] = {}
            for draft in drafts:
                for text in getattr(draft.found, kind):
                    names.setdefault(text, []).append(draft.branch.name)
            for text, own in names.items():
                is_plain = len(own) >= max(len(self._with_bands), min(len(drafts), 2)) or f"{NETWORK}.{own[0]}" in text
                is_known = text in getattr(diagnostics, kind) or text.startswith("In ")  # that names its file
                getattr(told, kind).append(text if is_plain or is_known else f"At {listed(own, 3)}: {text}")
        diagnostics.take_over(told)

    def _check_study_keys(self) -> None:
        root, basin, observed = self._config.root, *map(self._config.root.section, ("basin", "observed"))
        for key in (key for key in ("bands", GLACIER_BANDS, *RASTER_KEYS) if key in basin):
            basin.problem(key, f"in a `{NETWORK}`, each sub-basin has its own `bands`. Give them there.")
        if any(name in root.section("external").data for name in self._config.chain):
            root.problem("model", f"an external component is set up for one basin, so it cannot run a `{NETWORK}`.")
        for key in (key for key in ("swe", "snow_cover") if key in observed and len(self._with_bands) != 1):
            observed.problem(key, "give it under `observed` of the sub-basin that it describes.")
        for name in (name for name in installed().river if name in root):
            root.problem(name, f"give it under the node of the `{NETWORK}` that has it.")
        if root.diagnostics.blocked:
            root.diagnostics.raise_problems()

    def _observed(self, draft: _Draft, key: str) -> Section | None:
        """The study's own `observed` is the outlet's, or that of its only sub-basin."""
        own, shared = draft.branch.section.section("observed"), self._config.root.section("observed")
        stands_for_all = not draft.branch.to if key == DISCHARGE_KEY else self._with_bands == [draft]
        if stands_for_all and key in shared and key in own:
            own.problem(key, "it is also given under the study's `observed`. Keep one of the two.")
        return own if key in own else shared if stands_for_all and key in shared else None

    def _read_basin(self, draft: _Draft) -> None:
        section, config = draft.branch.section, self._config
        observed = [(own, key) for key in _OF_BASIN if "bands" in section and (own := self._observed(draft, key))]
        draft.config = site_config(config, draft.branch, observed)
        if "bands" not in section:
            for key in (key for key in (GLACIER_BANDS, "forcing", *config.chain) if key in section):
                section.problem(key, "this is for a sub-basin, and the node has no `bands`. Give them, or remove it.")
            return
        draft.builder = builder = NetworkBuilder(draft.config, allow_external=False, hosted=self._hosted)
        shares, is_placed = "weather" not in section.section("forcing"), any(key in section for key in PLACE_KEYS)
        known, by_place = self._weathers.get(draft.config.weather_elevation, (None, False))
        weather = known if shares and not (by_place and is_placed) else None
        files = (builder.files - {DISCHARGE_KEY}) | (set() if self._hosted else {"weather"})
        basin = read_files(draft.config, builder.step, files, [each.name for each in builder.ours], weather)
        draft.basin, by_place = dataclasses.replace(basin, site=draft.branch.name), draft.config.place.has_weighted
        if shares and basin.weather and not basin.weather.is_by_zone(*COLUMNS) and not (by_place and is_placed):
            self._weathers.setdefault(draft.config.weather_elevation, (basin.weather, by_place))
        is_averaged = by_place or (weather is not None and self._weathers[draft.config.weather_elevation][1])
        if shares and is_averaged and not is_placed and len(self._with_bands) > 1:
            section.diagnostics.warn("It has no `outline`, so it takes the weather of the whole basin's place.")

    def _read_river(self, draft: _Draft) -> None:
        branch, section, config = draft.branch, draft.branch.section, draft.config
        own_area = draft.basin.bands.total_area if draft.basin and draft.basin.bands else 0.0
        draft.catchment_km2 = own_area + sum(e.catchment_km2 for e in draft.feeders if e.branch.to == branch.name)
        draft.is_natural = "inflow" not in section and all(each.is_natural for each in draft.feeders)
        for taker in {branch.to, branch.diverts_to} - {""}:
            self._drafts[taker].feeders.append(draft)
        channel = installed().channel
        is_plain = not (draft.feeders or branch.structure or "inflow" in section or channel in section.data)
        draft.specs = [load_spec(name) for name in ([] if is_plain else [channel, branch.structure]) if name]
        is_fed = "inflow" in section or any(each.branch.to == branch.name for each in draft.feeders)
        if channel in section.data and not is_fed:
            section.diagnostics.warn(
                f"{section.where(channel)}: it has no effect. It carries the river from upstream, and none comes. The"
                " node's own runoff and diverted water join at its end. To delay those, add a node below this one."
            )
        flows = [(section, "inflow")]
        flows += [(config.root.section(e.name), o.name) for e in draft.specs for o in e.options if o.kind == "flow"]
        names, records = [each.name for each in draft.specs], {}
        river = read_river(config, self.step, Bands.lumped(draft.catchment_km2), names, flows)
        kinds = self._kinds(draft)
        section.section("observed").allow((*kinds, *(_OF_BASIN if draft.basin else ()), HELD_OUT))
        for kind in kinds:
            if (observed := self._observed(draft, kind)) and (sources := read_sources(observed, kind, TIME_KEYS)):
                area = draft.catchment_km2 if draft.is_natural and draft.catchment_km2 else None
                called = kind if kind != DISCHARGE_KEY else _name_of_outflow(branch.structure)
                column = _COLUMNS.get(kind) or discharge_column(area, called)
                if record := read_gauge(sources, self.step, column, time_zone_of(config)):
                    records[kind] = record
        if is_plain and draft.basin:  # its model may read the discharge too
            draft.basin = dataclasses.replace(draft.basin, discharge=records.pop(DISCHARGE_KEY, None))
        draft.river = dataclasses.replace(river, site=branch.name, observed=records)

    def _kinds(self, draft: _Draft) -> list[str]:
        """What can be observed of its river, with the discharge last."""
        structure = draft.branch.structure
        return [*([*load_spec(structure).observable, INFLOW] if structure else []), DISCHARGE_KEY]

    def specs(self) -> list[ModelSpec] | None:
        """Under each name by which a parameter can be given: its component's, and those of the nodes."""
        chain = next((each.builder.specs() for each in self._with_bands if each.builder), [])
        if chain is None:
            return None
        own = ((name, spec) for name, e in self._drafts.items() for spec in (*chain * bool(e.basin), *e.specs))
        return [*chain, *(spec.named(f"{name}.{spec.name}") for name, spec in own)]

    def set_up(self) -> tuple[Network, list[Site], list[str]]:
        """With the warnings about water that a sub-basin's chain loses."""
        nodes, links, sites, strays = dict[str, Node](), list[Link](), dict[str, Site](), dict[str, None]()
        for draft in self._each():
            branch, section = draft.branch, draft.branch.section
            chain = draft.builder.set_up(draft.basin) if draft.builder and draft.basin else Network()
            strays |= dict.fromkeys(each.warning() for each in stray_water(chain, draft.config.root) if chain)
            chain = chain.placed_at(branch.name)
            parts = (set_up(e, draft.river, e.read_config(draft.config, self.step), False, None) for e in draft.specs)
            river = [each.placed_at(branch.name).outlet for each in parts]
            nodes |= {node.id: node for node in (*chain, *river)}
            links += chain.links
            for feeder in (sites[each.branch.name] for each in draft.feeders):
                if feeder.to == branch.name:
                    links += carrying(nodes[feeder.outlet], DISCHARGE_KEY, river[0], INFLOW)
                if feeder.diverts_to == branch.name:
                    links += carrying(nodes[feeder.outlet], DIVERTED, river[0], LOCAL_INFLOW)
            links += carrying(chain.outlet, DISCHARGE_KEY, river[0], LOCAL_INFLOW) if chain and river else []
            links += carrying(river[0], DISCHARGE_KEY, river[1], INFLOW) if branch.structure else []
            for node in river[:1]:
                node.kernel_inputs.input_defaults[INFLOW] = 0.0
            place = branch.name, branch.to, branch.structure, branch.diverts_to, installed().channel in section.data
            ends = (river or [chain.outlet])[0].id, (river or [chain.outlet])[-1].id
            sites[branch.name] = Site(*place, draft.catchment_km2, draft.basin, draft.evidence, draft.river, *ends)
        check_areas(list(sites.values()), {name: each.branch.section for name, each in self._drafts.items()})
        return Network(tuple(nodes.values()), tuple(links)), list(sites.values()), list(strays)

    def gauges(self, network: Network, sites: list[Site]) -> list[Gauge]:
        """Those that are observed, and last the outlet's discharge in any case."""
        found = []
        for draft, site in zip(self._each(), sites, strict=True):
            is_fitted = not draft.branch.section.section("observed").flag(HELD_OUT)
            last, records = network[site.outlet], dict(site.river.observed)
            records |= {DISCHARGE_KEY: site.basin.discharge} if site.basin and site.basin.discharge else {}
            always = [] if site.to else [DISCHARGE_KEY]
            for kind in (kind for kind in self._kinds(draft) if kind in (*records, *always)):
                key = load_spec(site.structure).observable.get(kind, kind) if site.structure else kind
                ref = network[site.arrival].ref(DISCHARGE_KEY) if kind == INFLOW else last.ref(key)
                observed = observed_by_step(records.get(kind), site.river, is_strict=len(sites) == 1)
                gauge = gauge_of(ref, records.get(kind), observed, site.river)
                found.append(gauge._replace(site=site.name, kind=kind, is_fitted=is_fitted))
        return found
