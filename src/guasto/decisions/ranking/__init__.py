"""Weighing a hierarchy of aspects, and choosing a panel from its indicators."""
