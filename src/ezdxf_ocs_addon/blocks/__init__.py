"""Block references: the walk through them, where they place their blocks, and what is inherited."""
