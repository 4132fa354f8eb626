"""What the help line says to whom. Nothing here knows of HTTP. Start reading at `dialogue`."""
