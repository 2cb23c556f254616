# Made by tools/make_pymt_metadata.py.
name: Intake
package: bmi_intake
class: BmiIntake
language: python
