"""The check of a flat copy, which shares no step with making it.

- `plain_reader` reads the copy's bytes, and refuses all but the plainest entities.
- `verifying` compares its header, entities, layers and colours with what was meant.
- `blank_drawing` refuses whatever else the header, the tables and the objects would say.
- `measuring` compares its lines and arcs with the source's curves.
- `geometry` evaluates curves and distances for these, without the code that drew the copy.

Any failure is a `FlattenError` that says what the copy would have been like.
"""
