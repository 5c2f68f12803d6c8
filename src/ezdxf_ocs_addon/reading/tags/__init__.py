"""From bytes to records of tags: lines, ASCII, binary, Release 1, numbers and code pages."""
