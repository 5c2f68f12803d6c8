"""Facts of the DXF format that reading and writing share. Nothing here opens a file."""
