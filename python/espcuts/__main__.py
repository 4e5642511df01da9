"""`python -m espcuts` is espcuts-run."""

import sys

from ._commands import run

sys.exit(run())
