"""The user's word, which is final: `keep`, `mappings` and the decisions of a review."""

from cdbow.overrides.finder import Overrides
from cdbow.overrides.override import Override

__all__ = ["Override", "Overrides"]
