"""Repairs the records that a writer left malformed, so that ezdxf loads all of them."""
