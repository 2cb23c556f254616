# Made by tools/make_pymt_metadata.py.
name: Reservoir
package: bmi_reservoir
class: BmiReservoir
language: python
