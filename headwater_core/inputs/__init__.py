"""The tables that a study names, each read, checked and put on the run's clock."""
