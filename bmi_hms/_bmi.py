"""The HMS chain put together."""

from pathlib import Path

from bmi_hms import _parameters, _setup, _table
from bmi_hms._kernels import KERNELS
from headwater_core.bmi import ComponentBmi
from headwater_core.component import Component

HMS = Component(
    name="hms",
    title="HMS chain",
    steps=("day", "hour"),
    variables=_table.VARIABLES,
    parameters=_parameters.PARAMETERS,
    options=_parameters.OPTIONS,
    kernels=KERNELS,
    check=_setup.check,
    prepare=_setup.prepare,
    review=_setup.review,
    other_grids=(_table.SUB_BASINS, _table.TRANSIT, _table.SHARES),
    needs_calibration=("soil_mm", "concentration_hours", "storage_hours"),
    optional=(*_table.LIQUID_INPUTS, "pet"),
)


class BmiHms(ComponentBmi):
    """Temperature-index snow, soil moisture accounting, Clark's unit hydrograph and baseflow, by day or hour."""

    METADATA = str(Path(__file__).with_name("_pymt"))
    _component = HMS
