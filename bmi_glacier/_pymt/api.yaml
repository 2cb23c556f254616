# Made by tools/make_pymt_metadata.py.
name: Glacier
language: python
package: bmi_glacier
class: BmiGlacier
