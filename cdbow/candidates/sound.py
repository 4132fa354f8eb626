"""Words that sound like a token, with its digits and lone letters read aloud: l8r, sum1, cu."""

import re
from collections.abc import Sequence

from cdbow.candidates import g2p
from cdbow.candidates.index import Keys, whole_keys
from cdbow.candidates.spelling import each, squeeze
from cdbow.model.lexicon import Lexicon

# Sounds are written as in `g2p.PHONEMES`.
_DIGITS = dict(zip("0123456789", "O wVn tZ urJ fCr fYv sIks sEvVn Ht nYn".split(), strict=True))
_LETTER_NAMES = dict(
    zip(
        "abcdefghijklmnopqrstuvwxyz",
        "H bJ sJ dJ J Ef jJ Hc Y jH kH El Em En O pJ kyZ Qr Es tJ yZ vJ dVbVlyZ Eks wY zJ".split(),
        strict=True,
    )
)
_PIECE = re.compile(r"[a-z]+|\d")
# Sounds that texters swap freely: any vowel for another, d for th, n for ng, s for z.
_COARSE = str.maketrans({**dict.fromkeys("QAVCWYEHIJOPUZ", "V"), "q": "d", "u": "t", "x": "n", "z": "s"})
_MAX_LETTERS = 20


def pronounce(tokens: Sequence[str], lexicon: Lexicon, guess: Sequence[bool] | None = None) -> list[str]:
    """From the CMU dictionary where it has the word, else from the network. Empty where `guess` rules that out."""
    ids, known = lexicon.ids, lexicon.sounds
    sounds = [known[ids[token]] if token in ids else "" for token in tokens]
    pieces = {at: _pieces(tokens[at]) for at, sound in enumerate(sounds) if not sound and (guess is None or guess[at])}
    spoken = {piece: _read_aloud(piece, lexicon) for word in pieces.values() for piece in word}
    unknown = [piece for piece, sound in spoken.items() if not sound]
    spoken.update(zip(unknown, g2p.predict([piece[:_MAX_LETTERS] for piece in unknown]), strict=True))
    for at, word in pieces.items():
        sounds[at] = "".join([spoken[piece] for piece in word])
    return sounds


def of_reading(reading: str, lexicon: Lexicon) -> str:
    """Empty for a word that the vocabulary lacks."""
    ids, known = lexicon.ids, lexicon.sounds
    if reading in ids:
        return known[ids[reading]]
    return "".join([known[ids[word]] for word in reading.split() if word in ids])


def coarse(sounds: Sequence[str]) -> list[str]:
    return each(lambda text: text.replace("R", "Vr").translate(_COARSE), sounds)


def sound_keys(sounds: Sequence[str]) -> list[Keys]:
    """The keys that words are stored under and tokens searched by."""
    rough = coarse(sounds)
    bare = each(squeeze, [sound[:1] + sound[1:].replace("V", "") for sound in rough])
    return [whole_keys(sounds, "sound"), whole_keys(rough, "coarse sound"), whole_keys(bare, "consonants")]


def _pieces(token: str) -> list[str]:
    token = token.replace("'", "")
    if len(token) == 2 and token[1] in "cru" and token[0] in "bcruy":  # cu, ru, yr: each letter is a word
        return list(token)
    return _PIECE.findall(token)


def _read_aloud(piece: str, lexicon: Lexicon) -> str:
    if piece in _DIGITS:
        return _DIGITS[piece]
    if len(piece) == 1:
        # A lone letter is its name (b4, u2), unless it is a consonant that leans on the digit (l8, m8).
        return (
            _LETTER_NAMES[piece] if piece in "abceiouy" else {"r": "R", "j": "j", "q": "k", "x": "ks"}.get(piece, piece)
        )
    if len(piece) == 2 and piece.strip("bdfgklmnprstvwz") == "":  # gr8, sk8
        return piece
    return lexicon.sounds[lexicon.ids[piece]] if piece in lexicon.ids else ""
