"""The BMI class of the glacier model, and what it declares of itself."""

from pathlib import Path

from bmi_glacier import _ice_variables, _parameters, _setup, _variables
from bmi_glacier._kernels import KERNEL, KERNEL_FOR_GLACIER_BANDS
from headwater_core.bmi.component import ComponentBmi
from headwater_core.component.spec import ComponentSpec, Variant

SPEC = ComponentSpec(
    name="glacier",
    title="Glacier and snow model",
    steps=("month", "day"),
    variables=_variables.VARIABLES,
    parameters=_parameters.PARAMETERS,
    options=_parameters.OPTIONS,
    kernel=KERNEL,
    variants=(Variant((_ice_variables.ROWS, _ice_variables.CELLS), KERNEL_FOR_GLACIER_BANDS),),
    check=_setup.check,
    configure=_setup.configure,
    make_series=_setup.make_series,
    review=_setup.review,
    on_raster=True,
    needs_calibration=("ddf_snow", "ddf_ice"),
    optional=("given_pet", "year_start_ice", *_variables.OUTFLOW_KEYS, *_ice_variables.OPTIONAL_KEYS),
)


class BmiGlacier(ComponentBmi):
    """Rain, snowmelt, ice melt and a glacier's thickness and area on bands or on a raster, by month or day.

    Examples
    --------
    >>> from bmi_glacier import BmiGlacier
    >>> model = BmiGlacier()
    >>> model.initialize("mountain/study.yaml")
    >>> model.update()
    >>> (model.get_value_ptr("glacier_ice__thickness") > 0).tolist()  # in each band, from the lowest
    [False, False, True, True, True, True]
    >>> model.finalize()
    """

    METADATA = str(Path(__file__).with_name("_pymt"))
    _spec = SPEC
