"""N-gram language models. Start reading at `cdbow.lm.model`."""

from cdbow.lm.model import LanguageModel

__all__ = ["LanguageModel"]
