"""All that only builds the default model. Run a module from the root: python -m scripts.build.lm"""
