"""Our own model format, and the located YAML on which it and ranking studies are built."""
