"""What every subject needs and none owns: writing a file safely, wording and showing a message."""
