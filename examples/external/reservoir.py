"""A linear reservoir, as someone else's BMI component might be. Its names and units are its own.

study.yaml, beside this file, puts it in SIXPAR's place.
"""

from typing import Any

import numpy as np
from bmipy import Bmi

_INPUTS = ("rain", "snowmelt", "ice_melt")


class Reservoir(Bmi):
    def initialize(self, config_file: str) -> None:
        self._values = {name: np.zeros(1) for name in (*_INPUTS, "outflow")} | {"residence_days": np.array([20.0])}
        self._stored = self._hours = 0.0

    def update(self) -> None:
        self._stored += 24 * sum(self._values[name][0] for name in _INPUTS)
        released = self._stored / (1 + self._values["residence_days"][0])
        self._stored -= released
        self._values["outflow"][0] = released / 24
        self._hours += 24

    def finalize(self) -> None:
        self._values.clear()

    def get_input_var_names(self) -> tuple[str, ...]:
        return _INPUTS

    def get_output_var_names(self) -> tuple[str, ...]:
        return ("outflow",)

    def get_var_units(self, name: str) -> str:
        return "d" if name == "residence_days" else "mm h-1"

    def get_var_type(self, name: str) -> str:
        return str(self._values[name].dtype)

    def get_var_itemsize(self, name: str) -> int:
        return self._values[name].itemsize

    def get_var_nbytes(self, name: str) -> int:
        return self._values[name].nbytes

    def get_time_units(self) -> str:
        return "h"

    def get_current_time(self) -> float:
        return self._hours

    def get_value(self, name: str, dest: Any) -> Any:
        dest[:] = self._values[name]
        return dest

    def set_value(self, name: str, src: Any) -> None:
        self._values[name][:] = src


# These are all the methods that Headwater calls. A component for other hosts implements the rest too.
Reservoir.__abstractmethods__ = frozenset()
