"""An intake, as a BMI component."""

from bmi_intake._bmi import BmiIntake

__all__ = ["BmiIntake"]
