# Made by tools/make_pymt_metadata.py.
summary: Lake
author: The Headwater developers
version: 0.1.0
license: MIT
doi: 10.1080/02626669209492584
url: https://doi.org/10.1080/02626669209492584
cite_as:
- 'The Headwater developers, Headwater 0.1.0: snow and glacier hydrology for mountain
  rivers'
- Fenton (1992), Hydrological Sciences Journal 37, 233, doi:10.1080/02626669209492584
