"""From analysis to action: what to replace in a shutdown, and which indicators to watch."""
