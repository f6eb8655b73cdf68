"""``python -m faulttree`` is the ``faulttree`` command."""

import sys

from faulttree.cli import main

if __name__ == "__main__":
    sys.exit(main())
