"""The BMI class of the reach, and what it declares of itself."""

from pathlib import Path

from bmi_reach import _parameters, _setup, _variables
from bmi_reach._kernels import KERNEL
from headwater_core.bmi.component import ComponentBmi
from headwater_core.component.river import RiverSpec

SPEC = RiverSpec(
    name="reach",
    title="Reach",
    variables=_variables.VARIABLES,
    parameters=_parameters.PARAMETERS,
    kernel=KERNEL,
    configure=_setup.configure,
    other_grids=(_variables.AGES,),
    needs_calibration=("travel_days",),
    optional=_variables.GIVEN_KEYS,
)


class BmiReach(ComponentBmi):
    """A river's reach, which delays and flattens its inflow, and conserves its water.

    Examples
    --------
    >>> import numpy as np
    >>> from bmi_reach import BmiReach
    >>> keys = "reach: {travel_days: 0.25}"
    >>> _ = Path("reach.yaml").write_text("{start: 2001-01-01, end: 2001-12-31, " + keys + "}")
    >>> model = BmiReach()
    >>> model.initialize("reach.yaml")
    >>> model.set_value("channel_entrance_water_x-section__volume_flow_rate", np.array([10.0]))
    >>> model.update()
    >>> model.get_value_ptr("basin_outlet_water_x-section__volume_flow_rate").round(2).item()
    7.5
    """

    METADATA = str(Path(__file__).with_name("_pymt"))
    _spec = SPEC
