"""The panel of indicators that tells the most for the least effort."""
