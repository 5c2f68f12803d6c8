"""What only old files have: heights in group 38, obsolete entities and early versions."""
