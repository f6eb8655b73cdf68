"""How a system can fail, how likely that is, and how redundant and robust it is."""

__version__ = "0.1.0"
