"""An ensemble of one member that takes a step at a time. This is the model behind a BMI instance."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from headwater_core.base.copying import DerivesAgain
from headwater_core.bmi.hosted_node import HostedNode
from headwater_core.component.coupling import handed_on
from headwater_core.component.engine import Engine, EngineState
from headwater_core.component.network import Network
from headwater_core.component.runner import Detail

MASS_TERMS = ("mass_in", "mass_out", "mass_stored", "mass_leaked")


class Stepper(DerivesAgain):
    def __init__(self, network: Network, host_days: float | None = None) -> None:
        """`host_days` is the length of the host's step, if that is not the model's own."""
        self.clock = network.clock
        self._engine = Engine(network, detail=Detail.OUTPUTS, is_stepped=True, is_hosted=True)
        self.nodes = {name: HostedNode(runner, host_days) for name, runner in self._engine.runners.items()}
        self.state = EngineState(1, {name: each.state for name, each in self.nodes.items()})
        self._handed_mm = 0.0
        shares = {node.id: node.bands.total_area / network.area for node in network if not node.is_external}
        takers = [ref for ref in handed_on(network) if ref.variable.budget == "in"]
        self._handed = sorted((ref.node, ref.variable.key, shares[ref.node]) for ref in takers)
        self._with_budget = [(self.nodes[name], share) for name, share in shares.items()]
        self.masses = {key: np.zeros(1) for key in MASS_TERMS if len(network) > 1}
        """Of several nodes together, in which water that one hands to another does not count."""

    @cached_property
    def _steps(self) -> list[tuple[HostedNode, Callable[[], bool]]]:
        drives = {name: node.buffers.views.drive for name, node in self.nodes.items()}
        return list(zip(self.nodes.values(), self._engine.bind_step(self.state, drives), strict=True))

    def advance(self) -> None:
        """If any node cannot take the step, none does."""
        state, steps = self.state, self._steps
        for node, _ in steps:
            node.check()
        try:
            for node, take_step in steps:
                if not take_step():
                    raise ArithmeticError(
                        f"{node.node.spec.title}: the step of {self.clock.dates[state.step]} gave a value that is not"
                        " finite, so it was not taken. Check the size of the inputs and stores."
                    )
        except BaseException:
            for node in self.nodes.values():
                node.state.values[:, 0] = node.buffers.views.kept
            state.close()  # an external component cannot take a step back
            raise
        for node, _ in steps:
            node.commit()
        if self._handed:
            handed = sum(self.nodes[name].arrays[key].item() * share for name, key, share in self._handed)
            self._handed_mm += handed * self.clock.days[state.step]
        state.step += 1
        self.add_up_masses()

    def add_up_masses(self) -> None:
        for key, total in self.masses.items():
            added = sum([node.arrays[key].item() * share for node, share in self._with_budget])
            total[0] = added - self._handed_mm if key in MASS_TERMS[:2] else added
