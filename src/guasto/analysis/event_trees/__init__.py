"""Event trees, and the phases and substitutions that they share with fault trees."""
