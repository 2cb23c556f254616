# Made by tools/make_pymt_metadata.py.
name: Hms
language: python
package: bmi_hms
class: BmiHms
