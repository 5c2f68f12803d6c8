"""Where a drawing lies on the map."""

# Pickles of earlier releases look for the class here.
from .geodata import Georeference as Georeference
