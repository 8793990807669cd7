import json
from pathlib import Path

import pandas

folder = Path("results/schaefer")
results = json.loads((folder / "results.json").read_text("utf-8"))
msy = results["analyses"]["reference_points"]["values"]["msy"]
trajectory = pandas.read_csv(folder / "simulate/trajectory.csv")
print("MSY", round(msy), "stock", round(trajectory["N"].iloc[-1]))
