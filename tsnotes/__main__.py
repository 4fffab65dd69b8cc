"""``python -m tsnotes``."""

import sys

from tsnotes.cli import main

if __name__ == "__main__":
    sys.exit(main())
