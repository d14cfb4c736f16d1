"""``python -m choquet_gui.cli``."""

import sys

from choquet_gui.cli import main

if __name__ == "__main__":
    sys.exit(main())
