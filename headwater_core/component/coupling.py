"""Where each input of a component comes from: the outputs above it, the weather, or the study's `inputs`."""

from collections.abc import Iterable

from headwater_core.base.diagnostics import InputError, show, suggest
from headwater_core.base.typing import Floats
from headwater_core.component.chosen_inputs import Choice, read_choices, series_of
from headwater_core.component.inputs import Inputs
from headwater_core.component.model import Node, VariableRef
from headwater_core.component.network import Link, Network
from headwater_core.inputs.forcing import FORCING_UNITS, Forcing
from headwater_core.schema.standard_names import RELEASED_PARTS, RELEASED_WATER
from headwater_core.schema.variables import SCALAR, Role, Variable


def outputs_by_name(nodes: Iterable[Node]) -> dict[str, VariableRef]:
    """The basin's values that these components give, by BMI name. Of equal names, the last component's is kept."""
    return {
        variable.name: VariableRef(node.id, variable)
        for node in nodes
        for variable in node.having(Role.OUTPUT, Role.STATE)
        if variable.name and variable.grid == SCALAR and variable.key not in node.kernel_inputs.always_zero
    }


def short_name(variable: Variable) -> str:
    """What a study may write for the BMI name: its column in series.csv, without the unit."""
    return variable.column.removesuffix("_mm").removesuffix("_m3s") or variable.key


def outputs_by_term(nodes: Iterable[Node]) -> dict[str, VariableRef]:
    """The same by all that a study may call them: a short name or the BMI name, alone or after `component.`."""
    terms = {}
    for node in nodes:
        for name, ref in outputs_by_name([node]).items():
            for term in (short_name(ref.variable), name):
                terms[term] = terms[f"{node.id}.{term}"] = ref
    return terms


def parts_of(ref: VariableRef, network: Network) -> tuple[VariableRef, ...]:
    """A link takes the total of released water by its parts, which the budget and the check of lost water follow."""
    if ref.variable.name != RELEASED_WATER:
        return (ref,)
    own = outputs_by_name([network[ref.node]])
    return tuple(own[name] for name in RELEASED_PARTS if name in own)


def summed(choice: Choice, above: Network) -> tuple[VariableRef, ...]:
    """The outputs that a choice names. If there is a problem, it is recorded and there are none."""
    terms = outputs_by_term(above)
    for term in (term for term in choice.outputs if term not in terms):
        short = [f"{ref.node}.{short_name(ref.variable)}" for ref in terms.values()]
        remedy = suggest(term, dict.fromkeys([*short, *(f"weather.{name}" for name in choice.WEATHER)]))
        choice.problem(f"no component above gives {show(term)}. {remedy}")
    refs = tuple(part for term in choice.outputs if term in terms for part in parts_of(terms[term], above))
    if len(set(refs)) < len(refs):
        choice.problem("an output is named twice, and would count twice. Name each once.")
    elif len(units := {ref.variable.units for ref in refs}) > 1:
        choice.problem(f"values in {' and '.join(sorted(units))} cannot be added. Name outputs of one kind.")
    elif all(term in terms for term in choice.outputs):
        return refs
    return ()


def connect(node: Node, inputs: Inputs, above: Network | None) -> list[Link]:
    """The links into one of our components, whose `chosen` it fills in. Unless the study chooses, equal names link."""
    kernel_inputs, own = node.kernel_inputs, node.having(Role.INPUT)
    offered = outputs_by_name(above or ())
    feeds: dict[str, tuple[VariableRef, ...]] = {
        each.key: (offered[each.name],) for each in own if each.per_member and each.name in offered
    }
    by_term = {short_name(each): each for each in own} | {each.name: each for each in own}
    taken: set[str] = set()
    for term, choice in read_choices(inputs.config.root, node.id, by_term).items():
        variable = by_term[term]
        if variable.key in taken:
            choice.problem("this input is also given under its other name. Keep one of the two.")
        taken.add(variable.key)
        feeds.pop(variable.key, None)
        kernel_inputs.input_defaults.pop(variable.key, None)
        if not choice.outputs:
            kernel_inputs.chosen[variable.key] = _known_in_advance(choice, variable, inputs)
        elif not variable.per_member:
            choice.problem("no component can give this input. Give a number, or a column of the weather.")
        elif above is not None and (refs := summed(choice, above)):
            _check_units(choice, refs[0].variable.units, variable)
            feeds[variable.key] = refs
    kernel_inputs.input_defaults |= {key: each for key, each in kernel_inputs.chosen.items() if isinstance(each, float)}
    return [Link(giver, node.ref(key)) for key, givers in feeds.items() for giver in givers]


def _check_units(choice: Choice, units: str, variable: Variable) -> None:
    if units != variable.units:
        choice.problem(f"that is in {units}, and this input is in {variable.units}. Name something of its kind.")


def _known_in_advance(choice: Choice, variable: Variable, inputs: Inputs) -> str | float | Floats:
    """The name of a weather variable, a constant, or a file's series."""
    values = series_of(choice, variable.units, inputs)
    if choice.weather:
        _check_units(choice, FORCING_UNITS[choice.weather], variable)
        return choice.weather
    if values is None:  # the problem is recorded, so the study will not run
        return 0.0
    if fault := variable.validate(values if choice.constant is None else values[:1]):
        choice.problem(fault)
    return values if choice.constant is None else choice.constant


def chosen_series(node: Node, forcing: Forcing) -> dict[str, Floats]:
    """The series of those inputs for which the study names the weather or a file."""
    series, clock = {}, forcing.clock
    is_within = node.clock.start <= clock.start and clock.end <= node.clock.end
    first = node.clock.steps_before(clock.start)
    for key, source in node.kernel_inputs.chosen.items():
        if isinstance(source, float):
            continue
        if not (source in forcing if isinstance(source, str) else is_within):
            raise InputError(
                f"The other weather has no series for '{node.variables[key].name}' of {node.id}, which the study's"
                " `inputs` takes from a file. Give a number there, or an output from above."
            )
        series[key] = forcing[source] if isinstance(source, str) else source[first : first + len(clock)]
    return series


def handed_on(network: Network) -> set[VariableRef]:
    """The terms that leave one component's water budget only to enter another's: both the outputs and the inputs."""
    handed: set[VariableRef] = set()
    for links in (links for node in network for links in network.links_into(node.id).values()):
        taker, *givers = (
            network[ref.node].ref(ref.variable.depth_key) if ref.variable.depth_key else ref
            for ref in (links[0].input, *(link.output for link in links))
        )
        if taker.variable.budget and all(each.variable.budget == "out" and each not in handed for each in givers):
            handed |= {*givers, taker}
    return handed
