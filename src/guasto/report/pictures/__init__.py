"""Fault trees, block diagrams and event trees as SVG and as Graphviz DOT."""
