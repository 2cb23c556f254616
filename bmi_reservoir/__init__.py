"""A reservoir, as a BMI component."""

from bmi_reservoir._bmi import BmiReservoir

__all__ = ["BmiReservoir"]
