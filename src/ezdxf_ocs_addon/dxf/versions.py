"""`$ACADVER` values, which do not sort as strings: "AC2.10" is far older than "AC1032"."""

from __future__ import annotations

import re

from ezdxf.lldxf import const

from ..errors import VersionError

WRITABLE = tuple(sorted(const.versions_supported_by_save))

_RELEASES = {
    "AC1.40": "R1",
    "AC1.50": "R2.0",
    "AC2.10": "R2.1",
    "AC2.21": "R2.2",
    "AC2.22": "R2.2",
    "AC1001": "R2.4",
    "AC1002": "R2.5",
    "AC1003": "R2.6",
    "AC1004": "R9",
    "AC1006": "R10",
    **const.acad_release,
}


def release_name(version: str | None) -> str:
    return "unversioned" if version is None else _RELEASES.get(version, version)


def is_version(version: str) -> bool:
    return re.fullmatch(r"AC1\d{3}|[AM]C\d\.\d+", version) is not None


def is_before_r11(version: str | None) -> bool:
    return version is not None and ("." in version or version < const.DXF12)


def is_r12_or_older(version: str | None) -> bool:
    """A file without a version counts as one."""
    return version is None or version == const.DXF12 or is_before_r11(version)


def loadable(version: str | None) -> str:
    """Return the version to tell ezdxf, so that it can also save the document."""
    if version is None or is_r12_or_older(version):
        return const.DXF12
    known = (*WRITABLE[1:], const.DXF13, const.DXF14)
    return max((candidate for candidate in known if candidate <= version), default=const.DXF13)


def checked_version(name: str) -> str:
    """Return the `$ACADVER` for a name such as "R2018" or "AC1032"."""
    upper = str(name).strip().upper()
    for version in WRITABLE:
        if upper in (version, release_name(version), release_name(version)[1:]):
            return version
    raise VersionError(
        f"cannot write version {name!r}; choose one of {', '.join(map(release_name, WRITABLE))}"
    )
