# Every key of the format, for round trips and for damage.
format: 1
name: Everything
label: "Two\nlines"
attributes: {author: Safety office, revision: {value: "03", type: int}}
mission_time: 30 d
targets: [Top, Net, A]
parameters:
  base: {lognormal: {mean: 1e-4, error_factor: 3}}
  twice: {value: 2 * base, label: Doubled, open_psa_unit: hours-1}
  y: {gamma: {shape: 2, scale: 100}}
  share: "ite(lt(time(), 10), 0.1, 2 / 'y')"
  steps: {histogram: {start: 0, bins: [[1, 0.1], [3, 0.2]]}}
  scaled: {mul: [0.5, {beta: [2, 30]}]}
  spread: {lognormal: {mu: -7, sigma: 0.5}}
gates:
  Top: {formula: "atleast(2, A, B, Inner) or not Off and 'P 1'", label: The top, container: FT}
  Inner: xor(C, D) or pand(E, F) or cardinality(1, 2, G, H, I) or imply(J, K) or Line
diagrams:
  Line: series(A, kofn(1, L, M), consecutive(2, N, O, Q))
  Net: {connections: [in -> A -> out, in -> B -> out, A <-> B]}
events:
  A: 0.1
  B: {probability: share, undeveloped: true, attributes: {system: cooling}}
  C: {rate: twice, mttr: 8}
  D: {rate: base, test_interval: 1 w, first_test: 2 d}
  E: {weibull: {mttf: {experts: [[2000, 4000], [3000, 6000]], rule: yager}, shape: 2}, age: 9}
  F: {lognormal_life: {mu: 8, sigma: 1}, replacement_time: 2, replacement_cost: 0}
  G: {erlang: {rate: 1e-3, phases: 3, time: 24}}
  H: {on_demand: 0.01, rate: spread}
  I: {interval: [0.1, 0.2], mass: 0.9, probability_if_replaced: {fuzzy: [0, 0.01, 0.02, 0.03]}}
  J: {experts: [{value: 0.1, weight: 2}, {fuzzy: [0.1, 0.2, 0.3], weight: 1}]}
  K:
  L: {mttf: 500, rate_in_test: 0, mttr: 4, test_interval: 99, first_test: 9, test_coverage: 0.9}
  M: {rate: 1e-4, repair_rate: 0.1, test_interval: 100}
  N: {triangular: [0.1, 0.2, 0.4]}
  O: scaled
  Q: scaled
  P 1: steps
  "Off": {state: false, label: A switch}
common_causes:
  Pair: {members: [O, Q], alpha: [0.9, 0.1]}
initiating_events:
  Fire: {frequency: 0.01, do: [{rule: Isolate}]}
initiating_event_groups:
  Hazards: {event_tree: Long, initiating_events: [Fire]}
event_trees:
  Short: {initiator: A and C, label: A bow-tie, tree: {B: {no: Safe, yes: Loss}}}
  Long:
    functional_events: {Pump: {label: The pump starts}}
    sequences: {Fine: {}, Onward: {do: [{event_tree: Short}]}}
    branches:
      Rest:
        do:
          - if: {functional_event: Pump, state: fails}
            then: [{collect_expression: 0.5}, {set_event: A, to: 0.2, direction: both}]
            else: {set_parameter: twice, to: 1e-3}
        sequence: Onward
    initial_state:
      fork: Pump
      paths:
        works: {do: [{collect_formula: not C}], sequence: Fine}
        fails: {do: [{collect_formula: C}, {set_gate: Inner, to: D}], branch: Rest}
rules:
  Isolate: {do: [{if: {initiating_event: Fire}, then: {set_house_event: "Off", to: true}}]}
consequences:
  Mild: {initiating_event: Fire, sequence: Fine}
consequence_groups:
  All: {consequences: [Mild]}
alignments:
  Year:
    phases:
      Running: {time_fraction: 0.9}
      Stopped: {time_fraction: 0.1, do: [{set_house_event: "Off", to: true}]}
substitutions:
  Exclusive: {hypothesis: A and B, target: false, kind: delete-terms}
  Recovered: {hypothesis: C and D, source: [C], target: N}
containers:
  FT: {label: A fault tree}
