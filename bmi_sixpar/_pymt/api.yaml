# Made by tools/make_pymt_metadata.py.
name: Sixpar
language: python
package: bmi_sixpar
class: BmiSixpar
