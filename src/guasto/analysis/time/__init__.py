"""How a target changes with time."""
