"""The BMI class of the reservoir, and what it declares of itself."""

from pathlib import Path

from bmi_reservoir import _parameters, _setup, _variables
from bmi_reservoir._kernels import KERNEL
from headwater_core.bmi.component import ComponentBmi
from headwater_core.component.river import RiverSpec

SPEC = RiverSpec(
    name="reservoir",
    title="Reservoir",
    variables=_variables.VARIABLES,
    parameters=_parameters.PARAMETERS,
    kernel=KERNEL,
    configure=_setup.configure,
    options=_parameters.OPTIONS,
    check=_setup.check,
    make_series=_setup.make_series,
    review=_setup.review,
    is_operated=True,
    observable={"storage": "volume"},
    optional=("given_release",),
)


class BmiReservoir(ComponentBmi):
    """A store that is run by a given release or by a seasonal target, and spills when it is full.

    Examples
    --------
    >>> import numpy as np
    >>> from bmi_reservoir import BmiReservoir
    >>> keys = "reservoir: {capacity_hm3: 50, target_hm3: 30, min_release_m3s: 2, initial_storage_hm3: 10}"
    >>> _ = Path("reservoir.yaml").write_text("{start: 2001-01-01, end: 2001-12-31, " + keys + "}")
    >>> model = BmiReservoir()
    >>> model.initialize("reservoir.yaml")
    >>> model.set_value("channel_entrance_water_x-section__volume_flow_rate", np.array([10.0]))
    >>> model.update()
    >>> model.get_value_ptr("basin_outlet_water_x-section__volume_flow_rate").round(2).item()
    2.0
    """

    METADATA = str(Path(__file__).with_name("_pymt"))
    _spec = SPEC
