"""What `cdbow sentiment` reports on a whole file: a summary, a timeline and a chart."""
