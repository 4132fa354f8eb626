"""Files in and out, archives and live feeds."""
