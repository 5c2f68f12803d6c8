"""Many entities at once, with their blocks left unopened.

`spaces` visits the entities of a document, `point_arrays` reads their points and `outlines` what
they draw. `caveats` counts what had to be left out or assumed on the way. `georeferencing` says
where the whole drawing lies on the map.
"""
