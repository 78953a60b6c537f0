import os
import time
from pathlib import Path


def valley(x):
    log = Path(os.environ["CALL_LOG"])
    if log.exists() and len(log.read_text().splitlines()) == int(os.environ.get("CUT", -1)):
        raise RuntimeError("cut off")
    time.sleep(0.002)
    with log.open("a") as file:
        file.write(f"{x.tolist()}\n")
    return {"f1": x[0], "f2": (1 + x[1]) * (1 - x[0]), "twice": 2 * x[0]}
