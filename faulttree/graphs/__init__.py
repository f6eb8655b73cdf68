"""Networks, trusses and pile foundations, given as networkx graphs."""
