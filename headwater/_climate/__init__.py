"""From raw climate model output to the weather of a changed climate."""
