"""The file format, and the parts of the default model."""
