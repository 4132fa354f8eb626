"""What apps and libraries export, a file each: how it is recognised, and what in it is a message."""
