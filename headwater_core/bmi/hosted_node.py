"""One node of a model that a host steps: what the host may write, and what follows from that."""

import numpy as np

from headwater_core.base.diagnostics import InputError, emit_warnings, listed
from headwater_core.base.seasons import YEAR_DAYS
from headwater_core.base.typing import Floats, Integers
from headwater_core.base.units import MM_PER_M
from headwater_core.bmi.buffers import CHANGED, READY, HostBuffers
from headwater_core.component.restart import State
from headwater_core.component.runner import Runner
from headwater_core.schema.variables import Role, Variable, validate_states


class HostedNode:
    """A host may write through a pointer at any time, so each step first looks for changed parameters and stores."""

    def __init__(self, runner: Runner, host_days: float | None) -> None:
        self.node, self._runner, self._host_days = runner.node, runner, host_days
        self.state = runner.start(slice(0, 1))
        self.buffers = HostBuffers(runner, self.state, host_days)
        self.index = 0
        """The index of the next step."""
        self._title, self._steps = self.node.spec.title, len(self.node.clock)
        self._set_by_host = np.zeros((runner.store_count, 1), bool)
        self._is_checked = False
        self._ice = self.node.kernel_inputs.ice
        self._before: Floats | None = None
        """The stores as the model left them, from when the host sets any until the next step."""
        self._written: set[str] = set()
        """The stores that `write` has been given in that time."""
        self.lent: set[str] = set()
        """The keys of the values to which the host has a pointer."""
        self._first_storage = self.arrays["storage"].item() if runner.stores else 0.0
        self._derive(self.arrays, self.node.clock.days_before_start)

    @property
    def arrays(self) -> dict[str, Floats]:
        return self.buffers.views.arrays

    def check(self) -> None:
        """Accept the values that the host has written. Raise InputError if no step can be taken with them."""
        found = self.buffers.views.inspect()
        if found == READY and self._is_checked:
            return
        if found == CHANGED:
            self._adopt_parameters()
        self._refuse(validate_states(self.node.variables, self.arrays))
        if found == CHANGED:
            self._adopt_stores()
        self._refuse(self._follow_ice())
        self._is_checked = True
        self._refuse([fault for each in self._runner.given if each.role is Role.INPUT if (fault := self._fault(each))])

    def _follow_ice(self) -> list[str]:
        """Area and thickness are set one by one, so this waits for both."""
        if self._ice is None or self._before is None:
            return []
        stores = {each.key: self.arrays[each.key][:, None] for each in self._runner.stores}
        before = {key: self._before[self.state.rows[key]] for key in self._ice.watched}
        # A whole state may be put back with the value that this store has already, which a pointer does not show.
        if (key := self._ice.start_key) in before and (
            key in self._written or (key in self.lent and not self._written)
        ):
            before[key] = before[key] * np.nan
        if not (faults := self._ice.follow_edits(stores, before)):
            held = self._set_by_host.copy()
            self._adopt_stores()
            self._before, self._written, self._set_by_host = None, set(), held
        return faults

    def _fault(self, variable: Variable) -> str | None:
        if np.isnan(self.arrays[variable.key]).any():
            return f"'{variable.name}' was never set, or is NaN. Give it with set_value before update."
        fault = variable.validate(self.arrays[variable.key])
        return fault or variable.check_upper_limit(self.node.variables, self.arrays)

    def commit(self) -> None:
        views = self.buffers.views
        views.commit()
        self._derive(views.arrays, views.arrays["days"].item())
        self.index += 1
        if self.index < self._steps:  # after the last step, its values remain
            self.buffers.load_step(self.index)

    def _derive(self, arrays: dict[str, Floats], days: float) -> None:
        if "storage" in arrays:
            arrays["mass_stored"][0] = arrays["storage"].item() - self._first_storage
        if "runoff_depth" in arrays:
            arrays["runoff_depth"][0] = arrays["runoff"].item() * (self._host_days or days) / MM_PER_M

    def _refuse(self, faults: list[str]) -> None:
        if faults:
            date = self.node.clock.edges[self.index]
            raise InputError(f"{self._title} cannot take the step of {date}: {fault}" for fault in faults)

    def saved_state(self) -> State:
        if not (faults := validate_states(self.node.variables, self.arrays)):
            self._adopt_stores()
        if faults := faults or self._follow_ice():
            raise InputError(f"{self._title} cannot save its state: {fault}" for fault in faults)
        return self.node.state_after(self.index, self.arrays)

    def write(self, key: str, values: Floats, changed: Integers | slice = slice(None)) -> None:
        """Check and set the `changed` entries of a parameter, an input or a store."""
        if key in self._runner.parameter_rows:
            for value in values.tolist():
                self._adopt_parameters({key: value})
            return
        variable = self.node.variables[key]
        if variable.role not in (Role.INPUT, Role.STATE):
            stores = [each for each in self._runner.stores if not each.share_of]
            alike = [each for each in stores if (each.units, each.grid) == (variable.units, variable.grid)]
            such_as = f", such as {listed(each.name for each in alike or stores)}" if stores else ""
            raise InputError(
                f"{self._title}: '{variable.name}' is computed by the model, and cannot be set. Set an input, a"
                f" parameter or a store{such_as}. get_state_var_names() lists the stores."
            )
        if fault := variable.validate(values):
            raise InputError(f"{self._title}: the new value of {fault}")
        if variable.starts_from and self.index == 0 and not self.node.restart:
            self.write(variable.starts_from, values)
        self.arrays[key][changed] = values
        if variable.role is Role.STATE:
            self._adopt_stores()
            self._written.add(key)
            self._set_by_host[self.state.rows[key]][changed] = not variable.starts_from

    def _adopt_parameters(self, named: dict[str, float] | None = None) -> None:
        """Keep these values, and those written through a pointer, from now on and in every season."""
        parameters = self.node.spec.parameters
        written, known = self.buffers.views.parameters, self.buffers.known_parameters
        differing = np.flatnonzero((written != known) & ~(np.isnan(written) & np.isnan(known)))
        values = {parameters[row].name: float(written[row]) for row in differing} | (named or {})
        for each in (each for each in parameters if each.name in values):
            sizes = np.full(YEAR_DAYS, abs(values[each.name]))
            if fault := each.validate(values[each.name]) or self.node.kernel_inputs.why_not(each.name, sizes):
                raise InputError(f"{self._title}: the parameter '{each.name}' cannot be set: {fault}")
        emit_warnings(
            f"{self._title}: the parameter '{each.name}': {doubt}"
            for each in parameters
            if each.name in values and (doubt := each.doubt([values[each.name]]))
        )
        for name, value in values.items():
            self._runner.set_parameter(self.state, name, value)
        self.buffers.show_parameters()
        if values:
            self._adopt_stores(starts_again=self.index == 0 and not self.node.restart)

    def _adopt_stores(self, starts_again: bool = False) -> None:
        """Accept changed stores. Water that a host adds or removes counts as a leak, except before the first step.

        Starting stores follow their parameters, except those that the host has set itself.
        """
        arrays, views, stores = self.arrays, self.buffers.views, self._runner.stores
        self._is_checked = False  # stores are set one by one, so only the next step can check them together
        if not stores or (not starts_again and any(each.validate(arrays[each.key]) for each in stores)):
            return
        shown, own = views.kept[: len(self._set_by_host), None], self.state.values[: len(self._set_by_host)]
        self._set_by_host |= shown != own
        if self._ice and self._before is None and (starts_again or (shown != own).any()):
            self._before = own.copy()
        own[:], before = shown, arrays["storage"].item()
        self._runner.settle(self.state, views.drive, self._set_by_host if starts_again else None)
        self.buffers.show_state()
        if starts_again and self._ice:
            self._before = np.where(self._set_by_host, np.nan, own)
        if starts_again:  # shooting may have found another start
            self.buffers.show_parameters()
        if self.index == 0:
            self._first_storage = arrays["storage"].item()
        else:
            arrays["mass_leaked"][0] += before - arrays["storage"][0]
        arrays["mass_stored"][0] = arrays["storage"][0] - self._first_storage
