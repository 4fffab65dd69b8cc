"""``python -m tsnotes.datasets`` downloads all the market data ahead of time."""

import sys

from tsnotes.datasets import DataUnavailableError, fetch_all

if __name__ == "__main__":
    try:
        fetch_all()
    except DataUnavailableError as error:
        sys.exit(str(error))
