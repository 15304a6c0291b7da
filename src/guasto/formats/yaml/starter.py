"""The commented model that `guasto new model` writes."""

_STARTER = """\
# A starter model. Change it to describe your system, and then run
#   guasto check FILE      to find mistakes
#   guasto analyze FILE    for the probability of failure and the minimal cut sets
# Every name means "has failed" or "has happened". Indent with spaces.

name: Cooling water
mission_time: 1 y             # hours, unless marked h, d or y

# Gates combine names with and, or, not, brackets, atleast(k, ...), xor(...) and more.
# The gates and diagrams that nothing else uses are the ones that are analysed.
# Put quotes around a name with spaces or signs:  Valve or 'P-101 A'
gates:
  NoCooling:
    label: No cooling water reaches the reactor
    formula: NoFlow or (HighTemperature and Operator)
  NoFlow: Pumps or (Valve and not Bypassed)
  HighTemperature: atleast(2, Fan1, Fan2, Fan3)

# Block diagrams: series(...), parallel(...), kofn(k, ...), or a list of connections.
diagrams:
  Pumps: parallel(Pump1, Pump2)

# Basic events. One that has no data yet still appears in the cut sets.
events:
  Operator: {probability: 0.01, label: The operator misses the alarm}
  Bypassed: false                           # a house event: true or false, not left to chance
  Pump1: {rate: pump_rate, mttr: 8 h}       # failures per hour, and the mean time to repair
  Pump2: {rate: pump_rate, mttr: 8 h}
  Valve: {rate: 0.002 /y, test_interval: 1 y}
  Fan1: &fan {weibull: {scale: 5 y, shape: 2}}
  Fan2: *fan                                # the same data as Fan1
  Fan3: *fan

# A parameter is one value wherever its name is used. For `guasto uncertainty`, a number may be
#   {interval: [5e-5, 2e-4]} or {lognormal: {mean: 1e-4, error_factor: 3}}, among others.
parameters:
  pump_rate: 1e-4

# Identical parts that can fail together: here a tenth of their failures strike both.
common_causes:
  SamePumps: {members: [Pump1, Pump2], beta: 0.1}

# An event tree follows an initiator through barriers; `yes` means that the barrier has failed.
# event_trees:
#   LossOfFlow:
#     initiator: NoFlow       # or `frequency: 0.1`, per year
#     tree:
#       Operator: {no: SafeShutdown, yes: Damage}
"""


def starter_text() -> str:
    """A small model that shows the common parts of the format."""
    return _STARTER
