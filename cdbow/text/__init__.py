"""Tokens with offsets, protected spans, and case."""
