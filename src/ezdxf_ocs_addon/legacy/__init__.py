"""From bytes to an ezdxf `Drawing`, for every DXF release.

`source` splits a file into raw records (with `binary` and `release1`), `compiler` turns those
into tags, `structure` sorts them into sections, `entities` mends each entity, and `reading`
hands the result to ezdxf.
"""
