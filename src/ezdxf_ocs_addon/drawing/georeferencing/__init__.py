"""Where a drawing lies on the map, from the GEODATA object of its modelspace.

`locations` reads what the object states, `map_grids` reads its coordinate system, and `geodata`
makes a matrix of the two. Each refuses by a `GeometryError` whose note is the cause alone, and in
these notes "it" is the GEODATA.
"""

# Pickles of earlier releases look for the class here.
from .geodata import Georeference as Georeference
