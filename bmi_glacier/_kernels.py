"""The compiled loop of the glacier model, for BMI and ensembles alike."""

from bmi_glacier import _step, _step_glacier_bands
from headwater_core.kernel.loop import make_kernel

KERNEL = make_kernel(_step)
KERNEL_FOR_GLACIER_BANDS = make_kernel(_step_glacier_bands)
