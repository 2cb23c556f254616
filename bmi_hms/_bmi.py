"""The BMI class of the HMS chain, and what it declares of itself."""

from pathlib import Path

from bmi_hms import _parameters, _setup, _variables
from bmi_hms._kernels import KERNEL
from headwater_core.bmi.component import ComponentBmi
from headwater_core.component.spec import ComponentSpec

SPEC = ComponentSpec(
    name="hms",
    title="HMS chain",
    steps=("day", "hour"),
    variables=_variables.VARIABLES,
    parameters=_parameters.PARAMETERS,
    options=_parameters.OPTIONS,
    kernel=KERNEL,
    check=_setup.check,
    configure=_setup.configure,
    make_series=_setup.make_series,
    review=_setup.review,
    by_sub_basin=True,
    other_grids=(_variables.SUB_BASINS, _variables.TRANSIT, _variables.SHARES),
    needs_calibration=("soil_mm", "concentration_hours", "storage_hours"),
    optional=(*_variables.LIQUID_INPUTS, "pet"),
)


class BmiHms(ComponentBmi):
    """Temperature-index snow, soil moisture accounting, Clark's unit hydrograph and baseflow, by day or hour.

    Examples
    --------
    >>> from bmi_hms import BmiHms
    >>> model = BmiHms()
    >>> model.initialize("yarkant/study.yaml")
    >>> model.update()
    >>> model.get_current_time(), model.get_var_units("basin_outlet_water_x-section__volume_flow_rate")
    (1.0, 'm3 s-1')
    >>> model.finalize()
    """

    METADATA = str(Path(__file__).with_name("_pymt"))
    _spec = SPEC
