# Made by tools/make_pymt_metadata.py.
name: Lake
package: bmi_lake
class: BmiLake
language: python
