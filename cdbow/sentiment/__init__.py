"""Sentiment as a sum of word weights, read from a message's analysis. Start reading at `scorer`."""

from cdbow.sentiment.scorer import Sentiment, score_sentiment, score_sentiments

__all__ = ["Sentiment", "score_sentiment", "score_sentiments"]
