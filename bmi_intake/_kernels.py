"""The compiled loop of the intake, for BMI and ensembles alike."""

from bmi_intake import _step
from headwater_core.kernel.loop import make_kernel

KERNEL = make_kernel(_step)
