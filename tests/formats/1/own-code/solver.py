import json
import sys

x = json.load(sys.stdin)
print(x["x1"], 1 - x["x1"] + x["x2"])  # The answer.
