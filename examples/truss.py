"""A ten-bar truss of reliability 0.99, with better edge members and worse centre ones.

K. Žiha, Redundancy and robustness of systems of events, Probabilistic Engineering Mechanics 15(4), 2000.
"""

import faulttree as ft
from eosa import Table, design
from faulttree.examples import example_path

TARGET = 0.99
FIGURES = ("entropy", "redundancy", "robustness")

# Table 1, by the edge members' reliability: that of the centre members, and the three figures.
TABLE_1 = {
    0.997491: (0.999752, 0.1211, 0.0199, 2.0594),
    0.9975: (0.9984, 0.2035, 0.1018, 2.1828),
    0.9978: (0.9967, 0.3432, 0.4346, 3.2114),
    0.998: (0.9882, 0.6382, 0.5269, 3.6010),
    0.9985: (0.9832, 0.8026, 0.6861, 4.2602),
    0.999: (0.9794, 0.9147, 0.7959, 4.5884),
    0.9993: (0.9774, 0.9688, 0.8500, 4.6470),
    0.9999: (0.9738, 1.0556, 0.9408, 4.3452),
    0.9999999: (0.9731, 1.0674, 0.9546, 4.1515),
}

# The failure logic is derived from the geometry. The paper states it by inspection.
model = ft.load(example_path("truss-10"))
modes = model.modes()
rows = [("operational", modes.operational.count(), 7), ("failure", modes.failure.count(), 1017)]
print(Table("Modes", ("status", "count", "printed"), rows), end="\n\n")

groups = {"edge": "m[1-4].reliability", "centre": ["m[5-9].reliability", "m10.reliability"]}
truss = model.parametric(groups=groups)
sweep = design.sweep(truss, {"edge": list(TABLE_1)}, hold="centre", reliability=TARGET)
rows = []
for point in sweep.to_records():
    rows.append((f"edge {point['edge']}", *(point[name] for name in ("centre", *FIGURES))))
    rows.append(("  printed", *TABLE_1[point["edge"]]))
print(Table("Edge against centre members (Table 1)", ("", "centre", *FIGURES), rows), end="\n\n")

equal = design.solve(model, "*.reliability", reliability=TARGET)
least = design.solve(truss.at({"centre": 1}), "m[1-4].reliability", reliability=TARGET)
bounds = {"edge": (0.9975, 0.99999), "centre": (0.97, 1)}
peak = design.optimize(truss, bounds, maximize="robustness", constraints=f"reliability == {TARGET}", starts=3)
rows = [
    ("all members equal", f"{equal.value:.7f}", "0.9975142"),
    ("least possible edge", f"{least.value:.7f}", "0.997489"),
    ("edge at the greatest robustness", f"{peak['edge']:.5f}", "0.9993"),
    ("greatest robustness", f"{peak.robustness:.4f}", "4.6470"),
]
print(Table("Designs", ("figure", "value", "printed"), rows))
