"""`python -m pursuit_lab` is the `pursuit` command."""

import sys

from pursuit_lab.cli import main

if __name__ == "__main__":
    sys.exit(main())
