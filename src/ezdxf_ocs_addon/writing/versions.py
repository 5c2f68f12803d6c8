"""The versions that can be written."""

from __future__ import annotations

from ..errors import VersionError
from ..reading.legacy.versions import WRITABLE, release_name


def checked_version(name: str) -> str:
    """Return the `$ACADVER` for a name such as "R2018" or "AC1032"."""
    upper = str(name).strip().upper()
    for version in WRITABLE:
        if upper in (version, release_name(version), release_name(version)[1:]):
            return version
    raise VersionError(
        f"cannot write version {name!r}; choose one of {', '.join(map(release_name, WRITABLE))}"
    )
