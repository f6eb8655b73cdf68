"""Analyses of systems: probability, set families, modes, importance, sequences and uncertainty."""
