from .axes import arbitrary_axis, to_ocs, to_wcs
from .errors import *
from .frames import Kind
from .info import *
from .legacy.reading import read, readfile
from .plugin import register, unregister, registered
from .points import wcs_points
from .view import wcs
