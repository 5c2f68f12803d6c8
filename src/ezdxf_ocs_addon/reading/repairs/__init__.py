"""Repairs the records that a writer left malformed, so that ezdxf loads all of them.

A repair logs what it did, and declares on the record which groups it changed. `markers` and
`texts` work on bare tags, and log nothing, because the hooks in ezdxf's loaders use them too.
"""
