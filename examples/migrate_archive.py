"""Migrate a folder of drawings on all cores, and list what a person should look at.

python examples/migrate_archive.py examples migrated
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import ezdxf_ocs_addon as ocs


def main(archive: str, target: str) -> int:
    with ProcessPoolExecutor() as executor:  # or a Dask client's get_executor()
        results = ocs.migrate_many(archive, target, executor=executor, upright=True)
    for result in results:
        if result.report is None:
            print(f"REFUSED {result.error}")
            continue
        print(f"{result.source.name}: {result.report.lifted} heights moved into z")
        for note in result.report.doubts + result.report.left:
            print(f"  check: {note}")
    return 2 if any(result.error for result in results) else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2]))
