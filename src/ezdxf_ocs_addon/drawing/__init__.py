"""Many entities, unchanged: layouts, block references, and their geometry in the world."""
