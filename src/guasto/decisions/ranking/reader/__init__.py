"""Reading a study, from a YAML file or from plain data."""
