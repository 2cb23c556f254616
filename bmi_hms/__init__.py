"""An independent implementation of a chain of HEC-HMS methods, as a BMI component."""

from bmi_hms._bmi import BmiHms

__all__ = ["BmiHms"]
