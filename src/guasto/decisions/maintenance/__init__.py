"""Selective maintenance: which parts to replace in a shutdown."""
