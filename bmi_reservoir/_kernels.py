"""The compiled loop of the reservoir, for BMI and ensembles alike."""

from bmi_reservoir import _step
from headwater_core.kernel.loop import make_kernel

KERNEL = make_kernel(_step)
