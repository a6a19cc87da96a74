"""``python -m scbands`` is the ``scbands`` command."""

import sys

from scbands.cli import main

if __name__ == "__main__":
    sys.exit(main())
