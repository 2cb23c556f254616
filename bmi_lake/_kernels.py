"""The compiled loop of the lake, for BMI and ensembles alike."""

from bmi_lake import _step
from headwater_core.kernel.loop import make_kernel

KERNEL = make_kernel(_step)
