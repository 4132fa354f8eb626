"""The name under which the pickles of release 0.1.0 know an FAQ's entries."""

from cdbow.answering.entries import Entry

__all__ = ["Entry"]
