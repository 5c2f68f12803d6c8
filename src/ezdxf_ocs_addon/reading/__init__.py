"""From the bytes of a DXF file of any release to an ezdxf `Drawing`.

`reader` has the public functions, and runs two stages. `parsing` splits the file into records
(`tags`), repairs them (`repairs`) and brings old forms up to date (`legacy`). `loading` then hands
the records to ezdxf. A migration runs the two stages itself, to keep the records in between.

`hooks` applies a few of the same rules inside ezdxf's own loaders, after `register()`.
"""
