"""Many entities, without their blocks: where they stand, their points and their outlines."""
