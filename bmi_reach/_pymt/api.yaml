# Made by tools/make_pymt_metadata.py.
name: Reach
package: bmi_reach
class: BmiReach
language: python
