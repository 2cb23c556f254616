"""The water budget of a network, and the check that it closes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from headwater._engine.columns import total_of
from headwater._study.data import StudyData
from headwater._summaries.run import WaterBalance
from headwater_core.base.typing import Floats
from headwater_core.component.coupling import handed_on
from headwater_core.component.model import Term, VariableRef
from headwater_core.component.network import Network
from headwater_core.schema.shared import RUNOFF
from headwater_core.schema.variables import SCALAR, Role

BALANCE = ("precipitation_mm", "created_mm", "evaporation_mm", "runoff_mm", "other_losses_mm", "storage_change_mm")
_ROUNDING_MM = 1e-6
_ROUNDING_SHARE = 1e-10


def budget_terms(data: StudyData) -> list[VariableRef]:
    """What one component hands to the next is no term of the whole."""
    network, handed, alike = data.network, handed_on(data.network), dict[object, list[VariableRef]]()
    for ref in (ref for ref in network.refs() if ref.variable.budget and ref.variable.grid == SCALAR):
        is_unfed = network[ref.node].spec.on_river and ref.variable.budget == "in" and not ref.variable.column
        if ref not in handed and not is_unfed:
            alike.setdefault(_kind_of_term(network, ref), []).append(ref)
    totals = (total_of(network, refs) for refs in alike.values())
    return [_named_apart(network, ref) for ref in totals]


def _leaves_elsewhere(network: Network, ref: VariableRef) -> bool:
    """The river below an intake whose water alone reaches the outlet."""
    return bool(network[ref.node].site) and ref.variable.key == RUNOFF.key and ref.node != network.outlet.id


def _kind_of_term(network: Network, ref: VariableRef) -> object:
    is_other = _leaves_elsewhere(network, ref)
    return network[ref.node].spec.name * (not is_other), ref.variable.key, is_other


def _named_apart(network: Network, ref: VariableRef) -> VariableRef:
    if not _leaves_elsewhere(network, first := ref.leaves[0]):
        return ref
    variable = replace(first.variable, description="Flow to other rivers", column="")
    return VariableRef("", variable, ref.parts or (Term(first, 1.0),))


def water_balance(terms: dict[VariableRef, Floats], starting: dict[VariableRef, float]) -> WaterBalance:
    """Totals over the whole run. Every term has its own formula, so the residual is a real check."""
    totals: dict[str, dict[str, float]] = {"in": {}, "out": {}, "stored": {}}
    for ref, values in terms.items():
        variable = ref.variable
        if variable.budget == "stored":
            totals["stored"][variable.description] = float(values[-1] - starting[ref])
        elif variable.role is not Role.INPUT or values.any():
            totals[variable.budget][variable.description] = math.fsum(values)
    signed = [*totals["in"].values(), *(-value for side in ("out", "stored") for value in totals[side].values())]
    return {
        "inputs_mm": totals["in"],
        "outputs_mm": totals["out"],
        "storage_change_mm": totals["stored"],
        "residual_mm": math.fsum(signed),
    }


def check_closure(residual_mm: float, terms_mm: Iterable[float], what: str) -> list[str]:
    """A warning, if the residual is more than the rounding of its terms could leave."""
    if abs(residual_mm) <= _ROUNDING_MM + _ROUNDING_SHARE * sum(map(abs, terms_mm)):
        return []
    return [
        f"The water budget of {what} does not close: {abs(residual_mm):.3g} mm"
        f" {'vanished' if residual_mm > 0 else 'appeared'} that no term accounts for. This is a fault in the model's"
        " code. Do not use these results; `headwater trace` shows the residual of each step."
    ]


def balance_by_step(
    terms: Iterable[VariableRef], values: Mapping[VariableRef, Floats], starting: Mapping[VariableRef, Any]
) -> dict[str, Floats]:
    """P + created = E + R + ΔS + other, for depths by (time, ...). ΔS comes from the stores, and is no residual."""
    balance = dict.fromkeys(BALANCE, 0 * next(iter(values.values())))
    for ref in terms:
        variable, series = ref.variable, values[ref]
        if variable.budget == "stored":
            name, series = "storage_change_mm", np.diff(series, axis=0, prepend=np.array(starting[ref])[None])
        elif variable.creates_water:
            name, series = "created_mm", series if variable.budget == "in" else -series
        elif variable.column in balance or variable.column == "rainfall_mm":  # alone, a router takes rain
            name = variable.column.replace("rainfall", "precipitation")
        else:
            name, series = "other_losses_mm", series if variable.budget == "out" else -series
        balance[name] = balance[name] + series
    return balance
