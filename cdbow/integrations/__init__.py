"""One adapter each for spaCy, scikit-learn and Spark."""
