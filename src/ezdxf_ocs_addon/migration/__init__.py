"""Read, adapt, write, verify, rename. `migrator` runs the steps; each has a module."""
