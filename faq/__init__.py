"""Weighted bags of words in, ranked FAQ entries out. Start reading at `faq.matcher`."""
