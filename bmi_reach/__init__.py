"""A river's reach, as a BMI component."""

from bmi_reach._bmi import BmiReach

__all__ = ["BmiReach"]
