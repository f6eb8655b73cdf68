"""Pictures and the HTML report. `faulttree.picture`, `faulttree.plot` and `faulttree.report` lead here."""
