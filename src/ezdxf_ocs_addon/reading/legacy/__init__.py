"""What only old files have: heights in group 38, and obsolete entities."""
