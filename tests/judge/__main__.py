"""Print the faults of files: `python -m judge FILE...`, with tests/ on the path."""

import sys
from pathlib import Path

from . import faults

if __name__ == "__main__":
    for name in sys.argv[1:]:
        for fault in faults(Path(name)):
            print(f"{name}: {fault}")
