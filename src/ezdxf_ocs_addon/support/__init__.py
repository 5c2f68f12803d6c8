"""What every subject needs and none owns: writing a file safely, and wording a message."""
