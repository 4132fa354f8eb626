"""Answer a message from an FAQ. Start reading at `cdbow.answering.faq`."""

from cdbow.answering.faq import DEFAULT_THRESHOLD, FAQ
from cdbow.answering.replies import Match, Reply, WordMatch

__all__ = ["DEFAULT_THRESHOLD", "FAQ", "Match", "Reply", "WordMatch"]
