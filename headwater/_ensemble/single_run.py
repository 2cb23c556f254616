"""One member of a study in full: every series, the water budget, the final state, and what is wrong with them."""

from dataclasses import dataclass

import numpy as np

from headwater._engine.columns import result_columns
from headwater._ensemble.budget import balance_by_step, budget_terms, check_closure, water_balance
from headwater._ensemble.evidence.balance_years import BalanceYears
from headwater._ensemble.evidence.each_glacier import OwnBalances
from headwater._ensemble.ice_years import IceYears
from headwater._ensemble.review import findings_by_site, review_evaporation, review_external, review_start
from headwater._study.data import StudyData
from headwater._summaries.run import WaterBalance
from headwater_core.base.diagnostics import Finding
from headwater_core.base.typing import Floats
from headwater_core.component.engine import Engine, Recorder, with_solved_start
from headwater_core.component.instance import ComponentNode
from headwater_core.component.members import Members
from headwater_core.component.model import VariableRef
from headwater_core.component.restart import State
from headwater_core.component.runner import Detail
from headwater_core.component.spec import FinishedRun


@dataclass(frozen=True)
class Simulation:
    series: dict[str, Floats]
    """By column. Rates have become depths for each step."""
    by_ref: dict[VariableRef, Floats]
    """The same for every node's own."""
    starting: dict[str, float]
    """The columns that are states, before the first step."""
    water_balance: WaterBalance
    balance: dict[str, Floats]
    """The terms of the water balance in each step."""
    final_values: list[dict[str, Floats]]
    """For each of our components, its state variables and outputs at the end, by key."""
    states: list[State]
    """The same, to restart from. Empty if a component is external."""
    findings: list[Finding]
    """What the review has found. Every workflow passes it on."""
    member: Members
    """With any start that was found by shooting."""
    ice_years: IceYears | None
    own_balances: Floats | None
    """For the observations of `OwnBalances`, by (observation, 1)."""


def simulate_in_full(data: StudyData, member: Members, recorder: Recorder | None = None) -> Simulation:
    network, clock = data.network, data.clock
    member, columns, terms = with_solved_start(network, member), result_columns(network), budget_terms(data)
    with_column = [ref for ref in network.refs() if ref.variable.column]
    refs = list(dict.fromkeys([*with_column, *columns.values(), *terms]))
    engine = Engine(network, member, refs, detail=Detail.TOTALS if recorder else Detail.OUTPUTS)
    state = engine.start(slice(0, 1))
    ours = [node for node in network if isinstance(node, ComponentNode)]
    stores = (ref for ref in refs if not (ref.variable.is_rate or network[ref.leaves[0].node].is_external))
    starting = {ref: state[ref].item() for ref in stores}
    ice_years = IceYears(data, data.ice) if data.ice and data.is_one_basin and data.bands.glacier_area.any() else None
    masses = OwnBalances(data, BalanceYears(data)).recorder()
    recorders = [each for each in (recorder, ice_years, masses) if each]
    output = engine.run_on(state, slice(0, 1), None, recorders).series
    broken = ~np.isfinite(output).all(axis=(0, 2))
    if broken.any():
        raise ArithmeticError(f"The simulation is not finite from {clock.dates[broken.argmax()]} on.")
    values = dict(zip(refs, output[..., 0], strict=True))
    for series in (series for ref, series in values.items() if ref.variable.is_rate):
        series *= clock.days
    final_values = [{key: state.nodes[node.id][key][:, 0] for key in state.nodes[node.id].rows} for node in ours]
    by_site: dict[str, list[Finding]] = {}
    for node, final in zip(ours, final_values, strict=True):
        own = [node.ref(each.key) for each in node.variables.values() if each.column]
        counted = {ref.variable.column: values[ref][data.periods.after_warm_up] for ref in own}
        parameters = node.kernel_inputs.parameters | member.seasonal_in(node, 0)
        found = [*review_start(node, member), *node.spec.review(FinishedRun(node, parameters, final, counted))]
        by_site.setdefault(node.site, []).extend(found)
    findings = by_site.get("") or findings_by_site(by_site)
    states = [node.state_after(len(clock), final) for node, final in zip(ours, final_values, strict=True)]
    balance = water_balance({ref: values[ref] for ref in terms}, starting)
    sizes = [float(abs(values[ref]).max() if ref in starting else abs(values[ref]).sum()) for ref in terms]
    unclosed = [Finding("open budget", text) for text in check_closure(balance["residual_mm"], sizes, "the run")]
    named = {column: values[ref] for column, ref in columns.items()}
    by_step = balance_by_step(terms, values, starting)
    return Simulation(
        series=named,
        by_ref=values,
        starting={column: starting[ref] for column, ref in columns.items() if ref in starting},
        water_balance=balance,
        balance=by_step,
        final_values=final_values,
        states=[] if network.has_external else states,
        findings=[
            *unclosed,
            *review_external(data, named),
            *findings,
            *review_evaporation(data, {"precipitation_mm": by_step["precipitation_mm"], **named}),
        ],
        member=member,
        ice_years=ice_years,
        own_balances=masses.simulated(),
    )
