"""Where the readings of a word come from, one source a file."""
