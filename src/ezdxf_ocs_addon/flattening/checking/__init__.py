"""The check of a flat copy. It reads the copy's bytes, and shares no step with making them."""
