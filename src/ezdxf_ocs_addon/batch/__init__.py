"""Many files: finding them, running them on an executor, keeping a log and resuming from it."""
