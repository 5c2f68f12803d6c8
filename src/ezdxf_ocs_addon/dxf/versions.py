"""The versions of the format: `$ACADVER` values such as "AC1009", and release names such as "R12".

The oldest values do not sort as strings: "AC2.10" is far older than "AC1032". So compare a file's
own version through the functions here. Those that can be written do sort, and `<` is fine for
them. None stands for a file that states no version.
"""

from __future__ import annotations

import re

from ezdxf.lldxf import const

from ..errors import VersionError

#: The versions that ezdxf can save, oldest first: R12, and R2000 onwards.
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
    """Return a name such as "R12". An unknown version is its own name."""
    return "unversioned" if version is None else _RELEASES.get(version, version)


def is_version(version: str) -> bool:
    """Tell whether a text has the form of a `$ACADVER`, known or not."""
    return re.fullmatch(r"AC1\d{3}|[AM]C\d\.\d+", version) is not None


def is_before_r11(version: str | None) -> bool:
    """Tell whether a file states a version before AC1009, which Releases 11 and 12 share."""
    return version is not None and ("." in version or version < const.DXF12)


def is_r12_or_older(version: str | None) -> bool:
    """Tell whether a file is of Release 12 or older, as one without a version is taken to be."""
    return version is None or version == const.DXF12 or is_before_r11(version)


def loadable(version: str | None) -> str:
    """Return the version to tell ezdxf, so that it can also save the document.

    That is the latest version that ezdxf knows, up to the file's own.
    """
    if version is None or is_r12_or_older(version):
        return const.DXF12
    known = (const.DXF13, const.DXF14, *WRITABLE[1:])
    not_later = [candidate for candidate in known if candidate <= version]
    return max(not_later, default=const.DXF13)


def checked_version(name: str) -> str:
    """Return the `$ACADVER` of a writable version, named as "R2018", "2018" or "AC1032"."""
    upper = str(name).strip().upper()
    for version in WRITABLE:
        release = release_name(version)
        if upper in (version, release, release.removeprefix("R")):
            return version
    raise VersionError(
        f"cannot write version {name!r}; choose one of {', '.join(map(release_name, WRITABLE))}"
    )
