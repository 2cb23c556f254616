"""The compiled loop of the reach, for BMI and ensembles alike."""

from bmi_reach import _step
from headwater_core.kernel.loop import make_kernel

KERNEL = make_kernel(_step)
