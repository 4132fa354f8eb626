"""Sentiment as a sum over a message's words, by a lexicon and a small network. Start reading at `scorer`."""

from cdbow.sentiment.scorer import Sentiment, score_sentiment, score_sentiments

__all__ = ["Sentiment", "score_sentiment", "score_sentiments"]
