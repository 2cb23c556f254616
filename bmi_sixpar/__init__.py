"""The modified SIXPAR soil and routing model, as a BMI component."""

from bmi_sixpar._bmi import BmiSixpar

__all__ = ["BmiSixpar"]
