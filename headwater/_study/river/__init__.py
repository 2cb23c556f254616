"""A study's `network`: sub-basins, reaches and structures along a river."""
