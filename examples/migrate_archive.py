"""Migrate a folder of drawings on all cores, and list what a person should look at.

python examples/migrate_archive.py examples migrated

Run it again after a stop, or when the archive has grown: it does only what is left.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import ezdxf_ocs_addon as ocs


def main(archive: str, target: str) -> int:
    log = Path(target, "log.jsonl")
    with ProcessPoolExecutor() as executor:  # or a Dask client's get_executor()
        results = ocs.migrate_many(
            archive, target, executor=executor, upright=True, log=log, resume=True
        )
    for result in results:
        if result.report is None:
            print(f"REFUSED {result.error}")
        elif result.report.doubts or result.report.left:
            print(f"CHECK {result.report}")
    refused = sum(result.report is None for result in results)
    skipped = sum(result.skipped for result in results)
    print(f"{len(results) - refused - skipped} migrated, {skipped} done before, {refused} refused")
    return 2 if refused else 0


if __name__ == "__main__":  # each worker process imports this file too
    sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit Windows' code page
    sys.exit(main(sys.argv[1], sys.argv[2]))
