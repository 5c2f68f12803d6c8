"""Changes to a loaded document that leave its geometry where it is."""
