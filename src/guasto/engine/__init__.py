"""From a model to a Boolean circuit, and from there to probabilities and sets."""
