"""The BMI class of the intake, and what it declares of itself."""

from pathlib import Path

from bmi_intake import _parameters, _setup, _variables
from bmi_intake._kernels import KERNEL
from headwater_core.bmi.component import ComponentBmi
from headwater_core.component.river import RiverSpec

SPEC = RiverSpec(
    name="intake",
    title="Intake",
    variables=_variables.VARIABLES,
    parameters=_parameters.PARAMETERS,
    kernel=KERNEL,
    configure=_setup.configure,
    check=_setup.check,
    is_operated=True,
    observable={"diverted": "diverted"},
)


class BmiIntake(ComponentBmi):
    """A weir that leaves a residual flow in the river, and takes the rest up to its capacity.

    Examples
    --------
    >>> import numpy as np
    >>> from bmi_intake import BmiIntake
    >>> keys = "intake: {capacity_m3s: 6, residual_m3s: 1}"
    >>> _ = Path("intake.yaml").write_text("{start: 2001-01-01, end: 2001-12-31, " + keys + "}")
    >>> model = BmiIntake()
    >>> model.initialize("intake.yaml")
    >>> model.set_value("channel_entrance_water_x-section__volume_flow_rate", np.array([10.0]))
    >>> model.update()
    >>> model.get_value_ptr("basin_outlet_water_x-section__volume_flow_rate").round(2).item()
    4.0
    """

    METADATA = str(Path(__file__).with_name("_pymt"))
    _spec = SPEC
