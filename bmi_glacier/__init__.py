"""Snow and glacier mass balance and geometry on elevation bands, as a BMI component."""

from bmi_glacier._bmi import BmiGlacier

__all__ = ["BmiGlacier"]
