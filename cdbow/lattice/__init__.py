"""A batch of messages as arrays, the search through their readings, and the evidence shown to users."""
