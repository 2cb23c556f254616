# Made by tools/make_pymt_metadata.py.
summary: Intake
author: The Headwater developers
version: 0.1.0
license: MIT
doi: 10.1007/978-3-319-44234-1
url: https://doi.org/10.1007/978-3-319-44234-1
cite_as:
- 'The Headwater developers, Headwater 0.1.0: snow and glacier hydrology for mountain
  rivers'
- Loucks and van Beek (2017), Water Resource Systems Planning and Management, doi:10.1007/978-3-319-44234-1
