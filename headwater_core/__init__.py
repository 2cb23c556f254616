"""What every Headwater component needs: variable tables, the BMI adapter, the clock, config and tables.

This whole package is private. Its names may change in any release; use `headwater` and the `bmi_*` classes.
"""

__version__ = "0.1.0"
__all__: list[str] = []
