"""`python -m qasp` is the `qasp` command."""

import subprocess
import sys

from . import executable

try:
    sys.exit(subprocess.call([executable(), *sys.argv[1:]]))
except KeyboardInterrupt:
    sys.exit(130)
