"""Two girders of one span and one reliability, each with more modes than could ever be listed.

A Pratt girder is statically determinate: it needs every member. A cross-braced one has a spare member in
each panel, so it reaches the same reliability with much less reliable members.
"""

import faulttree as ft
from eosa import Table, design

TARGET = 0.999
PANELS = 28

girders = {
    "Pratt": ft.truss(ft.pratt_girder(PANELS, reliability=0.999)),
    "cross-braced": ft.truss(ft.cross_braced_girder(PANELS, reliability=0.999)),
}
designs = {}
for name, girder in girders.items():
    members = ft.ParametricModel(girder, groups={"member": "*.reliability"})
    designs[name] = design.solve(members, "member", reliability=TARGET)
comparison = design.compare(designs)
print(comparison, end="\n\n")

rows = []
for name, found in designs.items():
    system, modes = found.result, found.result.modes()
    counts = modes.operational.count(), modes.failure.count(), system.minimal_cut_sets().count()
    rows.append((name, len(system.components), system.indeterminacy, *counts))
columns = ("design", "members", "spare", "operational_modes", "failure_modes", "minimal_cut_sets")
print(Table("Size", columns, rows))

# Members are named by kind and panel: b and t are chords, v verticals, d and e diagonals.
for name, found in designs.items():
    slopes = found.result.modes().sensitivity()
    ranked = list(found.result.importance())
    tied = sum(item.criticality > 0.999 * ranked[0].criticality for item in ranked)
    rows = [
        (item.name, item.criticality, item.raw, slopes.redundancy[item.name], slopes.robustness[item.name])
        for item in (*ranked[:5], ranked[-1])
    ]
    note = (
        f"The first five and the last; {tied} of {len(ranked)} members are within 0.1% of the first. "
        "Slopes are by the member's failure probability."
    )
    columns = ("member", "criticality", "risk_achievement", "redundancy_slope", "robustness_slope")
    print(f"\n{Table(f'The members that matter most: {name}', columns, rows, note)}")
