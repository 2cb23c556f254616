# Made by tools/make_pymt_metadata.py.
summary: Reach
author: The Headwater developers
version: 0.1.0
license: MIT
doi: 10.1029/JZ064i002p00241
url: https://doi.org/10.1029/JZ064i002p00241
cite_as:
- 'The Headwater developers, Headwater 0.1.0: snow and glacier hydrology for mountain
  rivers'
- Dooge (1959), Journal of Geophysical Research 64, 241, doi:10.1029/JZ064i002p00241
