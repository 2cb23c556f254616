"""A study file, read and checked in full."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from headwater._glacier_observations import MassBalance, read_glacier_area, read_mass_balance
from headwater._glue_settings import GlueSettings, read_glue_settings
from headwater._models import CHAINS, COMPONENTS
from headwater._ranges import Range, check_usable, read_ranges
from headwater_core.arrays import Floats
from headwater_core.clock import Clock
from headwater_core.component import Component, Setup
from headwater_core.config import Config, read_config
from headwater_core.findings import InputError, emit_warnings, show
from headwater_core.inputs.basin import Inputs, read_inputs
from headwater_core.periods import Periods, describe_years

_FORCING = {"weather": "a table of date, precip_mm and temperature", "snow_cover": "a table of each band's snow cover"}


@dataclass(frozen=True)
class Case:
    """All that workflows know of a study."""

    inputs: Inputs
    clock: Clock
    periods: Periods
    setups: tuple[Setup, ...]
    observed: Floats
    """Discharge in each step; NaN where it is not known."""
    mass_balance: MassBalance | None
    glacier_area: dict[int, float]
    ranges: list[Range]
    glue: GlueSettings

    @property
    def config(self) -> Config:
        return self.inputs.config


class Study:
    """A checked study, with its files read. `headwater.load` makes one."""

    def __init__(self, case: Case) -> None:
        self._case = case

    @property
    def name(self) -> str:
        return self._case.config.name

    @property
    def path(self) -> Path:
        return self._case.config.root.document.path

    def __repr__(self) -> str:
        config, clock = self._case.config, self._case.clock
        return f"<Study {self.name!r}: {config.model} by {clock.step}, {clock.start} to {clock.end}>"


def load(path: str | os.PathLike[str]) -> Study:
    """Read a study and every file that it names. Raises `InputError` with all the problems found."""
    case = read_case(path)
    emit_warnings(case.config.root.findings.warnings)
    return Study(case)


def case_of(study: Study) -> Case:
    if not isinstance(study, Study):
        raise TypeError(f"Expected a Study, got {show(study)}. Make one with headwater.load(path).")
    return study._case


def read_case(path: str | os.PathLike[str]) -> Case:
    config = read_config(path)
    root, findings = config.root, config.root.findings
    chain = CHAINS.get(config.model or "", ())
    if not chain:
        root.require("model", f"one of {', '.join(CHAINS)}")
    step = chain[0].read_step(config) if chain else None
    needed = chain[0].forcing_files if chain else frozenset()
    for key in sorted(needed, reverse=True):
        root.section("forcing").require(key, _FORCING[key])
    inputs = read_inputs(config, step, frozenset({"weather", "discharge"}) | needed)
    settings = {name: component.read_settings(config, step) for name, component in COMPONENTS.items()}
    for component in chain:
        component.check(inputs, settings[component.name], component is chain[0])
    mass_balance = read_mass_balance(root.section("observed"))
    glacier_area = read_glacier_area(root.section("observed"))
    ranges = read_ranges(root, chain, step or "day") if chain else []
    glue = read_glue_settings(root)
    observed = _observed_discharge(inputs)
    findings.raise_problems()

    assert inputs.clock and inputs.periods
    setups = tuple(part.set_up(inputs, settings[part.name], part is chain[0]) for part in chain)
    check_usable(root, ranges, setups)
    findings.raise_problems()
    _warn_of_unused(config, chain)
    return Case(inputs, inputs.clock, inputs.periods, setups, observed, mass_balance, glacier_area, ranges, glue)


def _observed_discharge(inputs: Inputs) -> Floats:
    clock, periods, discharge, root = inputs.clock, inputs.periods, inputs.discharge, inputs.config.root
    if clock is None or periods is None or discharge is None:
        return np.full(len(clock) if clock else 0, np.nan)
    observed = discharge.by_step(clock)
    for period, steps in periods.steps.items():
        if steps.any() and np.isnan(observed[steps]).all():
            text = (
                f"{discharge.file_name}, which is from {discharge.timeline.first} to {discharge.timeline.last}, has"
                f" no complete {clock.step} of observations in the {period} years"
                f" ({describe_years(periods.years(period))})."
            )
            if period in inputs.config.years:
                root.section("periods").problem(period, f"{text} Choose years that have some.")
            else:
                root.findings.warn(f"{text} There will be no scores.")
    return observed


def _warn_of_unused(config: Config, chain: tuple[Component, ...]) -> None:
    root = config.root
    unused = [name for name in COMPONENTS if name in root and COMPONENTS[name] not in chain]
    unused += [
        f"forcing.{key}" for key in _FORCING if key in root.section("forcing") and key not in chain[0].forcing_files
    ]
    for name in unused:
        root.findings.warn(f"`{name}` is not used by `model: {config.model}`.")


def require_calibration_data(case: Case, command: str) -> None:
    """Scores need observations that vary."""
    observed = case.observed[case.periods.steps["calibration"]]
    observed = observed[~np.isnan(observed)]
    if len(observed) < 2 or np.ptp(observed) == 0:
        found = "it is not given" if case.inputs.discharge is None else f"there are {len(observed)} values, all alike"
        raise InputError(
            f"{case.config.root.section('observed').where('discharge')}: {command} needs observed discharge that"
            f" varies in the calibration years, and {found}. Give a table of date and discharge_m3s for those years."
        )
