"""Reading and writing files: TOML and JSON models, Open-PSA, Galileo, tables and graph files."""
