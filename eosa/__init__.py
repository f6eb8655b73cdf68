"""Event-oriented system analysis: how evenly probability is spread over a system's modes."""
