"""Messages and their bags in, ranked FAQ entries out. Installed as `cdbow.faq`. Start reading at `matcher`."""
