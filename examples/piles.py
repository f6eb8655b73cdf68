"""Foundations on three, four and five piles, all of reliability 0.99.

K. Žiha, Event oriented system analysis, Probabilistic Engineering Mechanics 15(3), 2000.
"""

import faulttree as ft
from eosa import Table, design

TARGET = 0.99
FIGURES = ("entropy", "redundancy", "robustness")

# Table 1: the piles' reliability, the three figures, and the entropy less the status entropy.
TABLE_1 = {
    3: (0.996655, 0.0969, 0.0000, 1.6173, 0.0161),
    4: (0.958002, 1.0055, 0.9062, 2.7578, 0.9147),
    5: (0.933016, 1.7728, 1.6836, 2.5234, 1.6720),
}
# Table 2, by the corner piles' reliability: that of the centre pile, and the three figures.
TABLE_2 = {
    0.930: (0.9896, 1.5651, 1.4794, 1.9716),
    0.935: (0.8939, 1.8760, 1.7854, 2.7646),
    0.940: (0.7789, 2.0719, 1.9794, 3.1454),
    0.945: (0.6336, 2.1769, 2.0839, 3.2998),
    0.9465: (0.5823, 2.1846, 2.0917, 3.3105),
    0.950: (0.4453, 2.1369, 2.0438, 3.2757),
    0.955: (0.1942, 1.7689, 1.6741, 3.0664),
}

layouts = {
    3: ft.foundation(ft.ring_piles(3, reliability=0.9)),
    4: ft.foundation(ft.ring_piles(4, reliability=0.9)),
    5: ft.foundation(ft.ring_piles(4, centre=True, reliability=0.9)),
}
equal, rows = {}, []
for count, printed in TABLE_1.items():
    piles = ft.ParametricModel(layouts[count], groups={"pile": "*.reliability"})
    equal[count] = design.solve(
        piles, "pile", reliability=TARGET, measures={"within": "entropy - status_entropy"}
    )
    rows.append((f"{count} piles", *(round(equal[count][name], 6) for name in ("pile", *FIGURES, "within"))))
    rows.append(("  printed", *printed))
print(Table("Equal piles (Table 1)", ("", "pile", *FIGURES, "within_statuses"), rows), end="\n\n")

five = ft.ParametricModel(layouts[5], groups={"corner": "p[1-4].reliability", "centre": "p5.reliability"})
sweep = design.sweep(five, {"corner": list(TABLE_2)}, hold="centre", reliability=TARGET)
rows = []
for point in sweep.to_records():
    rows.append((f"corner {point['corner']}", *(point[name] for name in ("centre", *FIGURES))))
    rows.append(("  printed", *TABLE_2[point["corner"]]))
print(Table("Five piles (Table 2)", ("", "centre", *FIGURES), rows), end="\n\n")

try:
    design.solve(five.at({"corner": 0.929}), "p5.reliability", reliability=TARGET)
except design.UnattainableError as error:
    print(f"The printed row for corner piles of 0.929: {error}", end="\n\n")

bounds = {"corner": (0.93, 0.958), "centre": (0, 1)}
peaks = {
    figure: design.optimize(five, bounds, maximize=figure, constraints=f"reliability == {TARGET}", starts=3)
    for figure in ("redundancy", "robustness")
}
rows = [(figure, peak["corner"], 0.9465, peak.objective) for figure, peak in peaks.items()]
print(Table("Peaks", ("greatest", "corner", "printed", "bits"), rows))
