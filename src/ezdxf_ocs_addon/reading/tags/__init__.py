"""From a file's bytes to records of ezdxf's tags.

`source` tells what kind of file it is. `ascii`, `binary` or `release1` then splits it into raw
records, whose values are still bytes. `compiler` makes tags of these, by way of `values` and
`patterns`. Each step writes what it repairs or refuses into one `repair_log`.
"""
