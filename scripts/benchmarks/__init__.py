"""The figures in docs/. Run a module from the root: python -m scripts.benchmarks.speed"""
