"""The structure function of a target, written out."""
