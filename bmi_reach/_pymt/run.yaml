# Made by tools/make_pymt_metadata.py.
config_file: study.yaml
