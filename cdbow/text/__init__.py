"""A message as its writer meant it, and the way back to what was typed. Start reading at `cdbow.text.message`."""

from cdbow.text.message import Message, TokenList, read
from cdbow.text.wrapping import unwrap

__all__ = ["Message", "TokenList", "read", "unwrap"]
