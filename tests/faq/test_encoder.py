"""The expected values come from the `tokenizers` library and from the published float32 weights."""

import numpy as np
import pytest

from cdbow.model.encoder import MAX_PIECES, WIDTH, Encoder, WordVectors, default_part


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        ("Don't re-send it, Zoë!", "don ' t re - send it , zoe !"),
        ("paracetamol 500mg", "para ##ce ##tam ##ol 500 ##mg"),
        ("₹20 😀 你好", "₹ ##20 [UNK] [UNK] [UNK]"),
        ("a\x00b\u200dc\u00a0d", "abc d"),
        ("x" * 101, "[UNK]"),
        (" \ud83d ", ""),
    ],
)
def test_word_pieces(text, pieces):
    tokenizer = WordVectors.default().pieces
    assert [tokenizer.pieces[id] for id in tokenizer.ids(text)] == pieces.split()


def test_vectors_are_those_of_the_published_model():
    vectors = Encoder.default().embed(["Where is my parcel?", "The package has not arrived.", "I like green apples."])
    assert vectors[0, :6] == pytest.approx([0.0339, -0.0140, 0.0437, -0.0239, 0.0603, 0.0126], abs=0.008)
    assert vectors @ vectors[0] == pytest.approx([1, 0.458, 0.037], abs=0.015)


def test_a_text_gets_the_same_vector_alone_and_in_a_batch(queries):
    encoder, texts = Encoder.default(), ["", *queries[:30]]
    assert np.array_equal(encoder.embed(texts), np.vstack([encoder.embed([text]) for text in texts]))


def test_a_long_text_is_cut():
    encoder = Encoder.default()
    assert encoder.encode([encoder.pieces.ids("word " * 500)])[0].shape == (MAX_PIECES, WIDTH)
    assert encoder.embed([]).shape == (0, WIDTH)


def test_a_processor_that_clips_signed_products_gets_the_same_vectors(monkeypatch, queries):
    expected = Encoder.default().embed(queries[:5])
    monkeypatch.setattr("cdbow.model.encoder._signed_products_are_exact", lambda: False)
    assert np.array_equal(Encoder(WordVectors.default(), default_part().arrays).embed(queries[:5]), expected)
