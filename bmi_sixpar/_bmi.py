"""SIXPAR put together."""

from pathlib import Path

from bmi_sixpar import _setup, _table
from bmi_sixpar._kernels import KERNELS
from headwater_core.bmi import ComponentBmi
from headwater_core.component import Component

SIXPAR = Component(
    name="sixpar",
    title="SIXPAR",
    steps=("month", "day"),
    variables=_table.VARIABLES,
    parameters=_table.PARAMETERS,
    options=_table.OPTIONS,
    kernels=KERNELS,
    check=_setup.check,
    prepare=_setup.prepare,
    on_bands=False,
    needs_calibration=("um", "lm"),
)


class BmiSixpar(ComponentBmi):
    """Two soil stores that turn rain and melt into evaporation and runoff by source, by month or day."""

    METADATA = str(Path(__file__).with_name("_pymt"))
    _component = SIXPAR
