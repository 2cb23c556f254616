"""The BMI class of the lake, and what it declares of itself."""

from pathlib import Path

from bmi_lake import _parameters, _setup, _variables
from bmi_lake._kernels import KERNEL
from headwater_core.bmi.component import ComponentBmi
from headwater_core.component.river import RiverSpec

SPEC = RiverSpec(
    name="lake",
    title="Lake",
    variables=_variables.VARIABLES,
    parameters=_parameters.PARAMETERS,
    kernel=KERNEL,
    configure=_setup.configure,
    options=_parameters.OPTIONS,
    check=_setup.check,
    review=_setup.review,
    observable={"level": "mean_level"},
    other_grids=(_variables.RATING,),
    needs_calibration=("coefficient", "exponent"),
)


class BmiLake(ComponentBmi):
    """A level pool whose outflow follows from its level, by a power law or a table.

    Examples
    --------
    >>> import numpy as np
    >>> from bmi_lake import BmiLake
    >>> keys = "lake: {area_km2: 1, sill_m: 500, coefficient: 10, exponent: 1}"
    >>> _ = Path("lake.yaml").write_text("{start: 2001-01-01, end: 2001-12-31, " + keys + "}")
    >>> model = BmiLake()
    >>> model.initialize("lake.yaml")
    >>> model.set_value("channel_entrance_water_x-section__volume_flow_rate", np.array([10.0]))
    >>> model.update()
    >>> model.get_value_ptr("basin_outlet_water_x-section__volume_flow_rate").round(2).item()
    3.3
    """

    METADATA = str(Path(__file__).with_name("_pymt"))
    _spec = SPEC
