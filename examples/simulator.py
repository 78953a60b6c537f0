"""A stand-in for an external simulator that fails in part of its range. external.yaml drives it."""

import json
import sys

design = json.load(sys.stdin)
if design["speed"] > 9 and design["blades"] > 4:
    sys.exit("the solver diverged")
print("iterating ...")
flow = design["speed"] * design["blades"] ** 0.5
noise = design["speed"] ** 2 * (0.7 if design["shape"] == "swept" else 1.0) + design["blades"]
print(json.dumps({"flow": flow, "noise": noise, "g": [noise / 70 - 1], "power": flow * design["speed"]}))
