"""The `ranges` section: which parameters vary, and between which values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from headwater_core.base.diagnostics import show
from headwater_core.base.seasons import YEAR_DAYS
from headwater_core.base.typing import Floats
from headwater_core.component.model import KernelInputs, ModelSpec
from headwater_core.component.network import Network
from headwater_core.config.section import Section, is_number
from headwater_core.inputs.study_file import StudyConfig
from headwater_core.schema.parameters import Parameter

KEEP_DEFAULTS = "keep_defaults"


@dataclass(frozen=True)
class Range:
    section: str
    parameter: Parameter
    low: float
    high: float
    logarithmic: bool = False
    above: str = ""
    """Another range, whose value raises this one's low end."""

    @property
    def name(self) -> str:
        return f"{self.section}.{self.parameter.name}"

    def scale(self, unit: Floats, floor: Floats | float = -np.inf) -> Floats:
        """Values in the range for numbers from 0 to 1. Whole values are equally likely."""
        low = np.clip(floor, self.low, self.high)
        if self.parameter.integer:
            return np.minimum(np.floor(low + unit * (self.high - low + 1)), self.high)
        values = low * (self.high / low) ** unit if self.logarithmic else low + unit * (self.high - low)
        return np.minimum(values, self.high)

    def place(self, values: Floats | float, floor: Floats | float = -np.inf) -> Floats:
        """From 0 at the low end to 1 at the high."""
        low, high, at = np.minimum(np.maximum(floor, self.low), self.high), self.high, values
        if self.logarithmic:
            low, high, at = np.log(low), np.log(high), np.log(at)
        return np.asarray(np.where(high > low, at - low, 0.5) / np.where(high > low, high - low, 1))

    def as_written(self) -> list[float | str]:
        written: list[float | str] = [self.low, self.high]
        if self.logarithmic:
            written.append("log")
        if self.above:
            written.append(f"above {self.above}")
        return written


@dataclass(frozen=True)
class Held:
    """A parameter that the default ranges leave out, and the value that it has in every sampled set."""

    section: str
    parameter: Parameter
    value: float

    @property
    def name(self) -> str:
        return f"{self.section}.{self.parameter.name}"


def parameters_by_name(chain: Sequence[ModelSpec]) -> dict[str, tuple[str, Parameter]]:
    return {f"{part.name}.{each.name}": (part.name, each) for part in chain for each in part.parameters}


def read_ranges(config: StudyConfig, chain: Sequence[ModelSpec], step: str) -> list[Range]:
    """A study's ranges replace the defaults, unless it keeps them. The order is the tables', not the file's."""
    known = parameters_by_name(chain)
    section = config.root.section("ranges").allow([*known, KEEP_DEFAULTS])
    ranges = {each.name: each for each in _read_section(section, known)}
    if (keeps := section.flag(KEEP_DEFAULTS)) or not section.data.keys() - {KEEP_DEFAULTS}:
        defaults = default_ranges(config, [part for part in chain if "." not in part.name], step)
        written = {each.name: config.root.section(each.section).get(each.parameter.name) for each in defaults}
        fixed = {
            name: _numbers(value)
            for name, value in written.items()
            if keeps and value is not None and name not in ranges
        }
        ranges = {
            each.name: _in_order(each, defaults, fixed, ranges) for each in defaults if each.name not in fixed
        } | ranges
    free = {name: each for name, each in ranges.items() if not each.above}
    for each in ranges.values():
        if each.above and (each.above not in free or free[each.above].high > each.high):
            section.problem(
                each.name, f"{show(each.above)} must be a plain range here that ends at or below {each.high:g}."
            )
    return [ranges[name] for name in known if name in ranges]


def default_ranges(config: StudyConfig, chain: Sequence[ModelSpec], step: str) -> list[Range]:
    known = parameters_by_name(chain)
    return _read_section(config.defaults_section("ranges"), known) or [
        _default_range(owner, parameter, step) for owner, parameter in known.values() if parameter.range
    ]


def ranges_in(config: StudyConfig, written: object, chain: Sequence[ModelSpec]) -> list[Range]:
    """Those that a section lists, with no defaults."""
    return _read_section(Section(config.root.document, written), parameters_by_name(chain))


def _read_section(section: Section, known: Mapping[str, tuple[str, Parameter]]) -> list[Range]:
    return [each for name in known if name in section.data and (each := _read_range(section, name, *known[name]))]


def _numbers(written: object) -> list[float]:
    values = written.values() if isinstance(written, dict) else written if isinstance(written, list) else [written]
    return [value for value in values if is_number(value)]


def _in_order(
    default: Range, defaults: Sequence[Range], fixed: Mapping[str, list[float]], given: Mapping[str, Range]
) -> Range:
    """A default range that must lie above or below another parameter, once the study has fixed or changed that one."""
    if default.above in fixed:
        low = max([default.low, *fixed[default.above]])
        return replace(default, low=low, high=max(default.high, low), above="")
    if floor := given.get(default.above):
        return replace(default, above="") if floor.above else replace(default, high=max(default.high, floor.high))
    ceilings = [value for each in defaults if each.above == default.name for value in fixed.get(each.name, ())]
    high = min([default.high, *ceilings])
    return replace(default, low=min(default.low, high), high=high)


def _default_range(owner: str, parameter: Parameter, step: str) -> Range:
    assert parameter.range
    low, high = (step == "day" and parameter.daily_range) or parameter.range
    above = f"{owner}.{parameter.sampled_above}" if parameter.sampled_above else ""
    return Range(owner, parameter, low, high, parameter.sampled_by_log, above)


def _read_range(section: Section, name: str, owner: str, parameter: Parameter) -> Range | None:
    written = section.get(name)
    ends, words = (written[:2], [str(word) for word in written[2:]]) if isinstance(written, list) else ([], [])
    above = [word.removeprefix("above ").strip() for word in words if word.startswith("above ")]
    if len(ends) < 2 or not all(map(is_number, ends)) or len(words) != ("log" in words) + bool(above):
        section.problem(name, f"{show(written)} is not a range. Write [lowest, highest], or [lowest, highest, log].")
        return None
    faults = [fault for end in ends if (fault := parameter.validate(end))]
    if ends[0] > ends[1]:
        faults.append(f"{show(written)} is in the wrong order. Write [lowest, highest].")
    if "log" in words and (ends[0] <= 0 or parameter.integer):
        faults.append(f"{show(written)} cannot be logarithmic. That takes ends above 0, and no whole numbers.")
    for fault in faults:
        section.problem(name, fault)
    if doubt := parameter.doubt(ends):
        section.diagnostics.warn(f"{section.where(name)}: {doubt}")
    return None if faults else Range(owner, parameter, float(ends[0]), float(ends[1]), "log" in words, "".join(above))


def _applies(each: Range, own: KernelInputs) -> bool:
    return not (needed := each.parameter.only_with) or own.options.get(needed[0]) == needed[1]


def usable_defaults(root: Section, ranges: Sequence[Range], network: Network) -> tuple[list[Range], list[Held]]:
    """The ranges without those defaults that cannot act in this study, or would mislead a search.

    A default range of one value holds the parameter there, or at the value that the study gives it.
    """
    given, kept, held = root.section("ranges"), [], []
    for each in ranges:
        name, takers = each.parameter.name, network.taking(each.section, each.parameter.name)
        inputs = [e.kernel_inputs for e in takers if name not in e.kernel_inputs.inactive_parameters]
        inputs = [own for own in inputs if _applies(each, own)]
        holding = [value for own in inputs if (value := own.unsampled.get(name)) is not None]
        if each.name in given or "." in each.section:
            kept.append(each)
        elif not inputs:
            continue
        elif each.low == each.high:
            values = inputs[0].parameters[name].values if name in root.section(each.section) else (each.low,)
            held += [Held(each.section, each.parameter, values[0])] if len(values) == 1 else []
        elif holding:
            held.append(Held(each.section, each.parameter, holding[0]))
        elif any(name not in own.unsampled for own in inputs):
            kept.append(each)
    names = {each.name for each in kept}
    return [each if each.above in names else replace(each, above="") for each in kept], held


def check_usable(root: Section, ranges: Sequence[Range], network: Network) -> None:
    section = root.section("ranges")
    for each in ranges if network else ():
        sizes = np.full(YEAR_DAYS, max(abs(each.low), abs(each.high)))
        inputs = [node.kernel_inputs for node in network.taking(each.section, each.parameter.name)]
        if not inputs:
            section.problem(each.name, "no sub-basin shares it: each has its own, or no use for it. Remove it.")
        elif not any(_applies(each, own) for own in inputs):
            section.problem(each.name, f"it only counts with `{': '.join(each.parameter.only_with or ())}`.")
        for reason in filter(None, (own.why_not(each.parameter.name, sizes) for own in inputs if _applies(each, own))):
            section.problem(each.name, reason)
