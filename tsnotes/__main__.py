"""``python -m tsnotes``."""

import sys

from tsnotes.commands.main import main

if __name__ == "__main__":
    sys.exit(main())
