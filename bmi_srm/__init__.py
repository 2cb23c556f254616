"""The Snowmelt Runoff Model as a BMI component."""

from bmi_srm._bmi import BmiSrm

__all__ = ["BmiSrm"]
