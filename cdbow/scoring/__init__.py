"""The four methods, and the models and features that they score readings with."""
