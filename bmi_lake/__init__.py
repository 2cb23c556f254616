"""A lake with a free outflow, as a BMI component."""

from bmi_lake._bmi import BmiLake

__all__ = ["BmiLake"]
