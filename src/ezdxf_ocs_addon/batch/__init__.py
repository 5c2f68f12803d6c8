"""Many files at once.

`folders` finds the drawings, and makes a `Job` of each: a source and its target. `runner` does one
`Operation`, which is migrate or flatten with its options, to every job, and gives an `Outcome` for
each. `parallel` spreads the jobs over an executor. `log` records the outcomes, and `resuming`
skips what it shows as done.
"""
