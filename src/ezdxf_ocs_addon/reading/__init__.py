"""From the bytes of a DXF file of any release to an ezdxf `Drawing`.

`parsing` takes a file through `tags`, `repairs` and `legacy`; `loading` hands it to ezdxf.
"""
