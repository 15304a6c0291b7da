"""What uncertain inputs leave of a result: distributions, intervals, fuzzy numbers and evidence."""
