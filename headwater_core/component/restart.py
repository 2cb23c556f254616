"""A component's saved state: one JSON file, whose numbers read back exactly."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from headwater_core import __version__
from headwater_core.base.clock import DAY, Clock
from headwater_core.base.diagnostics import InputError
from headwater_core.base.files import read_text
from headwater_core.base.typing import Floats
from headwater_core.component.model import Node
from headwater_core.config.section import Section
from headwater_core.inputs.bands import Bands
from headwater_core.schema.variables import Role, validate_states

STATE_FORMAT = 1
_MAX_LINES = 100_000  # a raster's state is written as one line, which is several times as fast


@dataclass(frozen=True)
class State:
    component: str
    model: str
    step: str
    next_day: np.datetime64
    """The first day of the next step."""
    bands: dict[str, list[float | None]]
    values: dict[str, Floats]
    """Stores, and the last step's outputs, by BMI name."""
    restart_constants: dict[str, Any]
    hours: dict[str, Floats] = field(default_factory=dict)
    """Under an hourly clock, each input in each hour of the unfinished day."""
    site: str = ""
    """Each node of a network has a folder of its own."""

    @property
    def file_name(self) -> str:
        return f"{self.site}/{self.component}.json".removeprefix("/")

    @property
    def hour(self) -> int:
        return max((len(values) for values in self.hours.values()), default=0)

    def as_text(self) -> str:
        content = {
            "format": STATE_FORMAT,
            "headwater_version": __version__,
            "component": self.component,
            "model": self.model,
            "step": self.step,
            "next_day": str(self.next_day),
            "bands": self.bands,
            "carried": self.restart_constants,
            "hours": {name: values.tolist() for name, values in self.hours.items()},
            "values": {name: values.tolist() for name, values in self.values.items()},
        }
        is_long = sum(map(len, self.values.values())) > _MAX_LINES
        return json.dumps(content, indent=None if is_long else 1, allow_nan=False) + "\n"


def read_state(root: Section, folder: Path, component: str) -> State | None:
    """Read a component's state. If it is missing or incomplete, record the problem and return None."""
    path = folder / f"{component}.json"
    try:
        if not path.exists():
            raise InputError(_absence(folder, path.name))
        text, root.document.digests[path] = read_text(path)
        return _parse(path, text, component)
    except InputError as error:
        root.problem("restart", str(error))
        return None


def _absence(folder: Path, name: str) -> str:
    if (folder / "state" / name).exists():
        return f"{folder} has no {name}. Give its subfolder `state`."
    others = sorted(path.name for path in folder.glob("*.json")) if folder.is_dir() else []
    if others:
        return f"{folder} has {', '.join(others)} and no {name}: it is another model's state. Give this model's."
    return f"there is no {name} in {folder}. Give the `state` folder that `run` or `save_state` wrote."


def _parse(path: Path, text: str, component: str) -> State:
    try:
        content = json.loads(text)
        if content["format"] > STATE_FORMAT:
            raise InputError(
                f"{path} has format {content['format']}, and this Headwater reads {STATE_FORMAT}. Upgrade it."
            )
        if content["component"] != component:
            raise InputError(f"{path} is a state of another model, {content['component']}. Give one of {component}.")
        return State(
            component=component,
            model=str(content["model"]),
            step=str(content["step"]),
            next_day=np.datetime64(content["next_day"], "D"),
            bands=dict(content["bands"]),
            values={name: np.array(values, np.float64).ravel() for name, values in content["values"].items()},
            restart_constants={name: _numbers(value) for name, value in content["carried"].items()},
            hours={name: np.array(values, np.float64, ndmin=2) for name, values in content["hours"].items()},
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{path} is cut off or damaged ({type(error).__name__}: {error}). Restore it, or save it again."
        ) from None


def _numbers(value: Any) -> Any:
    """A number, or a list of them in which None is one that is not known."""
    return [each if each is None else float(each) for each in value] if isinstance(value, list) else float(value)


def check_fits(state: State, root: Section, model: str, clock: Clock | None, bands: Bands | None, hourly: bool) -> None:
    """Record a problem if the state is from another model, step, date or basin."""
    faults = []
    if state.model != model:
        faults.append(f"is from another model, {state.model}, and this study's is {model}. Give a state of {model}.")
    if clock and state.step != clock.step:
        faults.append(f"was made by {state.step}, and this study runs by {clock.step}. Use the same step.")
    if clock and state.next_day != clock.start:
        faults.append(
            f"is from another date: it ends on {state.next_day - DAY}, and this study starts on {clock.start}."
            f" Write `start: {state.next_day}`."
        )
    if differing := [
        column for column, values in (bands.identity() if bands else {}).items() if state.bands.get(column) != values
    ]:
        faults.append(
            f"is from another basin: its bands differ in {', '.join(differing)}. Use the bands it was made with."
        )
    if state.hour and not hourly:
        faults.append(f"was saved {state.hour} hours into a day. Go on in a host with `host_step: hour`.")
    for fault in faults:
        root.problem("restart", f"{state.file_name} {fault}")


def check_values(state: State, node: Node, root: Section) -> None:
    """Record a problem if a store is missing or has an impossible value."""
    values = {key: np.atleast_1d(np.array(value, np.float64)) for key, value in node.kernel_inputs.constants.items()}
    faults = []
    for variable in node.having(Role.STATE, Role.OUTPUT):
        saved = state.values.get(variable.name)
        if saved is None and variable.role is Role.OUTPUT:
            continue
        if saved is None:
            faults.append(f"it has no '{variable.name}'. Was it made with other options?")
        elif len(saved) != node.size_of(variable) or not np.isfinite(saved).all():
            faults.append(f"'{variable.name}' should have {node.size_of(variable)} finite values.")
        else:
            values[variable.key] = saved
    for variable in node.having(Role.INPUT) if state.hour else ():
        hours = state.hours.get(variable.name, np.empty(0))
        if state.hour > 23 or hours.shape != (state.hour, node.size_of(variable)) or variable.validate(hours.ravel()):
            faults.append(f"the unfinished day's hours of '{variable.name}' do not fit this study.")
    for fault in faults or validate_states(node.variables, values):
        root.problem("restart", f"{state.file_name} is damaged: {fault} Restore it, or save it again.")
