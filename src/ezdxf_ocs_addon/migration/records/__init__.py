"""A file as text records, which keep every tag as it was written until it is changed."""
