# Made by tools/make_pymt_metadata.py.
name: Srm
language: python
package: bmi_srm
class: BmiSrm
