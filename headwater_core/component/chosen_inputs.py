"""The study's `inputs` section, which says where an input comes from if equal names should not decide."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from headwater_core.base.diagnostics import Diagnostics, show
from headwater_core.base.typing import Floats
from headwater_core.base.units import COUNT, DEPTH, TEMPERATURE, flow
from headwater_core.component.inputs import Inputs, time_zone_of
from headwater_core.config.section import Section, is_number
from headwater_core.inputs.weather import COLUMNS
from headwater_core.readers.columns import Column
from headwater_core.readers.source import CLIMATE_KEYS, Source, read_sources
from headwater_core.records.pieces import PieceReader
from headwater_core.records.variable import Assembler

_PREFIX = "weather."
_VALUE = "value"


@dataclass(frozen=True)
class Choice:
    """Where one input comes from. If none of the four is set, it is a file's entry."""

    WEATHER: ClassVar = tuple(column.name for column in COLUMNS)
    section: Section
    key: str
    constant: float | None = None
    outputs: tuple[str, ...] = ()
    """To be added up."""
    weather: str = ""
    """One of `WEATHER`."""
    header: str = ""
    """Any other column of the weather's files."""

    def problem(self, text: str) -> None:
        self.section.problem(self.key, text)


def read_choices(root: Section, component: str, known: Iterable[str] | None = None) -> dict[str, Choice]:
    """By the input's name, as it is written. `known` are the names that the component has."""
    section, choices = root.section("inputs").section(component), {}
    names = list(section.data if known is None else known)
    for key in (key for key in section.allow(names).data if key in names):
        written, terms = section.get(key), section.items(key)
        if is_number(written):
            choices[key] = Choice(section, key, constant=float(written))
        elif isinstance(written, dict):
            choices[key] = Choice(section, key)
        elif len(terms) == 1 and str(terms[0]).startswith(_PREFIX):
            name = terms[0].removeprefix(_PREFIX)
            ours = next((column.name for column in COLUMNS if name in (column.name, column.header)), "")
            choices[key] = Choice(section, key, weather=ours, header="" if ours else name)
        elif terms and all(isinstance(term, str) and not term.startswith(_PREFIX) for term in terms):
            choices[key] = Choice(section, key, outputs=tuple(terms))
        else:
            section.problem(
                key, f"{show(written)} is no source. Give a number, `weather.COLUMN`, or a list of outputs to add up."
            )
    return choices


def takes_weather(root: Section, component: str) -> bool:
    return any(choice.weather for choice in read_choices(root, component).values())


def series_of(choice: Choice, units: str, inputs: Inputs) -> Floats | None:
    """The value in each step, of a choice that names no output. If there is a problem, it is recorded.

    The weather keeps its own units. Any other column is converted to `units`, if they are those of water or
    of temperature.
    """
    assert inputs.clock
    if choice.constant is not None:
        return np.full(len(inputs.clock), choice.constant)
    if (choice.weather or choice.header) and not inputs.config.weather:
        choice.problem("the study has no `forcing.weather`. Give it, or another source.")
        return None
    return _from_weather(choice.weather, inputs) if choice.weather else _from_file(choice, units, inputs)


def _from_weather(name: str, inputs: Inputs) -> Floats | None:
    weather = inputs.weather
    assert weather
    weather.require(weather.columns_for(name), inputs.clock)
    return inputs.forcing.values.get(name)


def _from_file(choice: Choice, units: str, inputs: Inputs) -> Floats | None:
    assert inputs.clock and inputs.bands
    quantities = {"mm d-1": DEPTH, "degC": TEMPERATURE, "m3 s-1": flow(inputs.bands.total_area)}
    column = Column(_VALUE, _VALUE, quantities.get(units, COUNT), complete=True)
    config, diagnostics = inputs.config, choice.section.diagnostics
    sources = (
        _having(column, choice, inputs) if choice.header else read_sources(choice.section, choice.key, CLIMATE_KEYS)
    )
    if not sources:
        return None
    reader = PieceReader([column], config.place).read(sources)
    time_zone = time_zone_of(config)
    assembler = Assembler(inputs.step, config.place, time_zone, "Keep one of the two.")
    variable = assembler.variables(reader.pieces, [column]).get(_VALUE)
    for table in reader.tables:
        table.faults.release(inputs.clock)
    if variable is None or not reader.is_complete:
        choice.problem(f"its series cannot be read. Name its column as `{_VALUE}` under `columns`.")
        return None
    variable.tell(diagnostics, inputs.clock)
    values = variable.records[0].on(inputs.clock)
    if np.isnan(values).any():
        first = inputs.clock.dates[np.isnan(values).argmax()]
        choice.problem(f"it has no value for {first}. An input may have no gaps: fill them, or shorten the run.")
        return None
    if column.quantity == COUNT:
        diagnostics.note(f"{choice.section.where(choice.key)}: its column is taken as it is, in {show(units)}.")
    return values


def _having(column: Column, choice: Choice, inputs: Inputs) -> list[Source]:
    """The weather's files that have the chosen header, as entries that read it alone."""
    found = []
    for source in inputs.config.weather:
        of_dates = {key: wanted for key, wanted in source.columns.items() if not key.startswith(choice.WEATHER)}
        own = replace(source, entry=None, columns=of_dates | {_VALUE: choice.header}, units={}, by_zone=False)
        with choice.section.diagnostics.held_in(Diagnostics()):
            found += [own] if PieceReader([column], inputs.config.place).read([own]).pieces else []
    if not found:
        choice.problem(f"the weather has no column {show(choice.header)}. Name one, or {', '.join(choice.WEATHER)}.")
    return found
