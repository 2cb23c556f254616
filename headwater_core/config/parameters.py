"""A component's own section of the study: its parameters and options."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from headwater_core.base.diagnostics import show
from headwater_core.base.seasons import MONTH_STARTS, Seasonal, parse_day
from headwater_core.config.section import Section, is_number
from headwater_core.schema.parameters import Option, Parameter


@dataclass(frozen=True)
class ComponentConfig:
    section: Section
    parameters: dict[str, Seasonal]
    """Every parameter, with defaults filled in."""
    options: dict[str, Any]
    defaults: dict[str, Seasonal]
    """What each parameter would be if the study were silent."""

    def given(self, name: str) -> bool:
        return name in self.section


def read_component_config(
    section: Section, parameters: Sequence[Parameter], options: Sequence[Option], step: str, southern: bool
) -> ComponentConfig:
    section.allow([parameter.name for parameter in parameters] + [option.name for option in options])
    defaults = {each.name: _default(each, step, southern) for each in parameters}
    values = {each.name: _read_parameter(section, each, step) or defaults[each.name] for each in parameters}
    chosen = {option.name: _read_option(section, option, parameters) for option in options}
    return ComponentConfig(section, values, chosen, defaults)


def _default(parameter: Parameter, step: str, southern: bool) -> Seasonal:
    if isinstance(parameter.default, Seasonal):
        return parameter.default.six_months_later() if southern else parameter.default
    return Seasonal.constant(math.nan if parameter.default is None else parameter.for_step(parameter.default, step))


def _read_parameter(section: Section, parameter: Parameter, step: str) -> Seasonal | None:
    name, written = parameter.name, section.get(parameter.name)
    if not isinstance(written, list | dict):
        number = section.number(name)
        value = None if number is None else Seasonal.constant(number)
    elif not parameter.seasonal:
        section.problem(name, f"{show(written)} is not a number. This parameter takes one value for all year.")
        value = None
    elif isinstance(written, list):
        months = _twelve_numbers(section, name)
        value = None if months is None else Seasonal.monthly(months)
    else:
        value = _from_start_dates(section, name, step)
    faults = [fault for number in (value.values if value else ()) if (fault := parameter.validate(number))]
    for fault in faults:
        section.problem(name, fault)
    if value and (doubt := parameter.doubt(value.values)):
        section.diagnostics.warn(f"{section.where(name)}: {doubt}")
    return None if faults else value


def _twelve_numbers(section: Section, name: str) -> list[float] | None:
    written = section.get(name)
    if isinstance(written, list) and len(written) == 12 and all(is_number(value) for value in written):
        return written
    section.problem(name, f"{show(written)} is not twelve numbers. Give one for each month, from January.")
    return None


def read_start_day(section: Section, key: str, text: object, step: str) -> int | None:
    """The day of the year on which a season starts."""
    day = parse_day(text)
    if day is None:
        section.problem(key, f'{show(text)} is not a day of the year. Write it as "MM-DD", like "06-01".')
    elif step == "month" and day not in MONTH_STARTS:
        section.problem(key, f"{show(text)} is within a month. In a monthly run, start seasons on the first.")
        return None
    return day


def _from_start_dates(section: Section, name: str, step: str) -> Seasonal | None:
    dates = section.section(name)
    values: dict[int, float] = {}
    for text in dates.data:
        day = read_start_day(section, name, text, step)
        dates.require(text, "the value from this day on")
        number = dates.number(text)
        if day in values:
            section.problem(name, f"{show(text)} is given twice. Keep one.")
        elif day is not None and number is not None:
            values[day] = number
    if not dates.data:
        section.problem(name, 'no start dates are given. Write, say, {"06-01": 1, "09-01": 3}.')
    return Seasonal.from_days(values) if values and len(values) == len(dates.data) else None


def _overrides(section: Section, parameters: Sequence[Parameter]) -> dict[str, float]:
    section.allow([parameter.name for parameter in parameters])
    values = {each.name: value for each in parameters if (value := section.number(each.name)) is not None}
    for parameter in parameters:
        if parameter.name in values and (fault := parameter.validate(values[parameter.name])):
            section.problem(parameter.name, fault)
    return values


def _read_option(section: Section, option: Option, parameters: Sequence[Parameter]) -> Any:
    if option.kind == "overrides":
        parts = section.section(option.name)
        return {name: _overrides(parts.section(name), parameters) for name in parts.data} or None
    if option.kind == "choice":
        return section.choice(option.name, option.choices) or option.default
    if option.kind in ("table", "flow"):
        return section.get(option.name)
    if option.kind == "by_date":
        return _read_parameter(section, Parameter(option.name, "1", None, (0, math.inf), "", seasonal=True), "day")
    if option.kind == "month":
        return section.integer(option.name, 1, 12)
    if option.kind == "year":
        return section.integer(option.name, 1, 9999)
    depths = _twelve_numbers(section, option.name) if option.name in section else None
    if depths is not None and min(depths) < 0:
        section.problem(option.name, f"{min(depths):g} is negative. Give depths in mm.")
    return depths
