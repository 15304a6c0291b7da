"""From Open-PSA files to a draft: XML first, then names, then each layer of the format."""
