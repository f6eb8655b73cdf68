"""A frame with three critical sets that share plastic hinges: its reliability, and bounds on that.

W. Dziubdziela and Z. Kowal, Evaluation of the reliability of structural systems with critical sets having
joint elements in common.
"""

from eosa import Table
from eosa.limit_states import CriticalSets, Normal

# Table 1, by load: the exact reliability, Bonferroni's lower bound, and that from separated sets.
TABLE_1 = {
    4434: (0.72119, 0.666304, 0.702045),
    4312: (0.86029, 0.845347, 0.853183),
    4190: (0.94107, 0.937975, 0.939249),
    4068: (0.97901, 0.978571, 0.978724),
    3946: (0.99366, 0.993646, 0.993659),
}

hinges = {f"M{i}": Normal(3600, 366) for i in range(1, 7)}
sets = {
    "A1": {"M1": 1 / 3, "M2": 2 / 3, "M3": 1 / 3},
    "A2": {"M3": 1 / 3, "M4": 2 / 3, "M5": 1 / 3},
    "A3": {"M5": 1 / 3, "M6": 2 / 3, "M1": 1 / 3},
}
frame = CriticalSets(hinges, sets)

rows = []
for load, printed in TABLE_1.items():
    rating = frame.at_load(load)
    least, most = rating.bounds.bonferroni  # these bound the failure probability
    rows.append((f"load {load}", rating.reliability, 1 - most, 1 - rating.bounds.separated, 1 - least))
    rows.append(("  printed", *printed, None))
columns = ("", "reliability", "Bonferroni lower", "separated lower", "Bonferroni upper")
print(Table("Reliability (Table 1)", columns, rows), end="\n\n")

print(f"The load that is carried with a reliability of 0.999 is {frame.at_reliability(0.999).load:.0f}.")
