"""Flow in a basin with no gauge."""
