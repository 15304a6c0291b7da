"""From a model to Open-PSA text, one layer of the format a file."""
