"""What the components of a river have in common: a reach, and the structures that may stand on it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from headwater_core.base.clock import DAY
from headwater_core.base.typing import Floats
from headwater_core.base.units import MM_KM2_PER_DAY_IN_M3S
from headwater_core.component.inputs import Inputs
from headwater_core.component.model import KernelInputs, Node
from headwater_core.component.network import Link
from headwater_core.component.spec import ComponentSpec, SetupContext
from headwater_core.config.parameters import ComponentConfig
from headwater_core.inputs.forcing import Forcing
from headwater_core.schema.parameters import Option
from headwater_core.schema.shared import SOURCES
from headwater_core.schema.variables import Role

_NEAR_THE_START = 31 * DAY


def _given_flows(forcing: Forcing, _: KernelInputs) -> dict[str, Floats]:
    return {f"given_{name}": values for name, values in forcing.values.items()}


def _no_check(_inputs: Inputs, _settings: ComponentConfig, _reads_forcing: bool) -> None:
    """Its parameters' bounds are all that it asks for."""


@dataclass(frozen=True, kw_only=True)
class RiverSpec(ComponentSpec):
    steps: tuple[str, ...] = ("day", "month", "hour")
    options: tuple[Option, ...] = ()
    check: Callable[[Inputs, ComponentConfig, bool], None] = _no_check
    make_series: Callable[[Forcing, KernelInputs], dict[str, Floats]] = _given_flows
    forcing_files: frozenset[str] = frozenset()
    on_bands: bool = False
    on_river: bool = True


def river_inputs(context: SetupContext, flows: Iterable[str] = ()) -> KernelInputs:
    """It takes those of the `flows` that the study gives. Every parameter starts as `unsampled`."""
    settings, spec = context.settings, context.spec
    return KernelInputs(
        dict(settings.parameters),
        dict(settings.options),
        forcing_names=tuple(name for name in flows if name in context.inputs.flows),
        input_defaults={each.key: 0.0 for each in spec.variables if each.role is Role.INPUT and each.share_of},
        unsampled={each.name: None for each in spec.parameters},
    )


def observed_at_start(context: SetupContext, kind: str) -> float:
    """NaN unless the node has such an observation within a month of the start."""
    record = context.inputs.observed.get(kind)
    found = record and record.first_from(context.clock.start - DAY)
    return found[1] if found and found[0] <= context.clock.start + _NEAR_THE_START else np.nan


def carrying(giver: Node, flow: str, taker: Node, into: str) -> list[Link]:
    """The links that take one of a node's flows into an input of another, with its sources. Both are keys."""
    depth, to_flow = giver.variables[flow].depth_key, giver.bands.total_area * MM_KM2_PER_DAY_IN_M3S
    assert depth, "A flow must name its term of the budget, or it would count twice."
    traced = [source for source in SOURCES if f"{depth}_{source}" in giver.variables]
    parts = [Link(giver.ref(f"{depth}_{source}"), taker.ref(f"{into}_{source}"), to_flow) for source in traced]
    return [Link(giver.ref(flow), taker.ref(into)), *parts]
