"""Write docs/reference/variables.md from the components' own tables."""

from collections.abc import Iterable, Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from headwater_core.base.seasons import Seasonal
from headwater_core.component.spec import ComponentSpec, load_spec
from headwater_core.config.registration import installed
from headwater_core.schema.parameters import Parameter
from headwater_core.schema.variables import SCALAR, Role

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "variables.md"
HEAD = """\
# Parameters and variables

This page lists the parameters, options and variables of each component. `tools/make_reference.py` generates it from the
code.

- **Units** are written as UDUNITS strings: `hm` is 100 m, `K` is a temperature difference in °C, and `1` means
  dimensionless.
- **Defaults** are for the northern hemisphere. Where a default depends on the time step, it is for a monthly step.
  Twelve values are those of January to December.
- **Allowed values** are the limits within which a study may set a parameter.
- **The calibration range** is sampled if the study gives no `ranges`. A parameter without one is not calibrated by
  default.
- **Seasonal** parameters may [vary through the year](../guides/study.md#give-seasonal-parameters).
- **The column** is the variable's name in `series.csv`. There, a rate in mm d-1 is given as the total of the step, in
  mm.
- **BMI names** follow the CSDMS Standard Names, version 0.8.6. A name marked † is not in that list, and was composed by
  its rules.
"""
LISTED = set((files("standard_names") / "data" / "names-0.8.6.txt").read_text().split())


def table(header: str, rows: Iterable[Iterable[str]]) -> Iterator[str]:
    yield f"| {header} |"
    yield "|---" * (header.count("|") + 1) + "|"
    yield from (f"| {' | '.join(row)} |" for row in rows)
    yield ""


def code(text: str | None) -> str:
    return f"`{text}`" if text else ""


def span(ends: tuple[float, float] | None) -> str:
    return f"{ends[0]:g} to {ends[1]:g}" if ends else ""


def sampled(parameter: Parameter) -> str:
    parts = (
        span(parameter.range),
        parameter.daily_range and f"{span(parameter.daily_range)} for a daily step",
        parameter.sampled_by_log and "logarithmic",
        parameter.sampled_above and f"above `{parameter.sampled_above}`",
    )
    return ", ".join(part for part in parts if part)


def default(parameter: Parameter) -> str:
    value = parameter.default.as_written() if isinstance(parameter.default, Seasonal) else parameter.default
    if isinstance(value, dict):
        return ", ".join(f"{number:g} from {day}" for day, number in value.items())
    if isinstance(value, list):
        return ", ".join(f"{number:g}" for number in value)
    return "unset" if value is None else f"{value:g}"


def section(component: ComponentSpec) -> Iterator[str]:
    yield f"## `{component.name}`: {component.title}\n"
    yield f"### Parameters of `{component.name}`\n"
    yield from table(
        "Parameter | Meaning | Units | Default | Allowed values | Calibration range | Seasonal",
        (
            (code(p.name), p.description, p.units, default(p), span(p.bounds), sampled(p), "yes" if p.seasonal else "")
            for p in component.parameters
        ),
    )
    if component.options:
        yield f"### Options of `{component.name}`\n"
        yield from table(
            "Option | Meaning | Choices | Default",
            (
                (code(each.name), each.description, ", ".join(map(code, each.choices)), code(each.default))
                for each in component.options
            ),
        )
    roles = {Role.INPUT: "input", Role.STATE: "state"}
    variables = [each for each in component.variables if each.name and each.listed]
    variables.sort(key=lambda each: (each.role is not Role.INPUT, each.role is not Role.STATE))
    yield f"### Variables of `{component.name}`\n"
    yield from table(
        "BMI name | Meaning | Role | Units | Grid | Column",
        (
            (
                code(v.name) if v.name in LISTED else f"{code(v.name)} †",
                v.meaning,
                roles.get(v.role, "output"),
                v.units,
                SCALAR if v.broadcast_to_bands else v.grid,
                code(v.column),
            )
            for v in variables
        ),
    )


def model_section(model: str, defaults: dict[str, Any]) -> Iterator[str]:
    chain = installed().models[model]
    values = {f"{name}.{key}": value for name in chain for key, value in defaults.get(name, {}).items()}
    ranges = {
        name: "held" if ends[0] == ends[1] else ", ".join([span(ends[:2]), *ends[2:]])
        for name, ends in defaults.get("ranges", {}).items()
    }
    yield f"## `model: {model}`\n"
    yield (
        f"This model couples the components {' and '.join(map(code, chain))}. It replaces their defaults and"
        " calibration ranges with the following.\n"
    )
    yield from table(
        "Key | Default | Calibration range",
        ((code(name), str(values.get(name, "unchanged")), ranges.get(name, "")) for name in sorted(values | ranges)),
    )


def page() -> str:
    specs = map(load_spec, (*installed().components, *installed().river))
    components = (line for component in specs for line in section(component))
    models = (line for model, defaults in installed().defaults.items() for line in model_section(model, defaults))
    return "\n".join([HEAD, *components, *models])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
