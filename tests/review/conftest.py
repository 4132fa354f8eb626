import itertools

import pytest

GOODS = ["shoes", "phone", "kettle", "jacket", "lamp", "blanket"]
PAYING = ["can i pay by {} for the {}", "is {} available for this {}", "i chose {} when i bought the {}"]
PAYING += ["do you accept {} on a {}", "please switch to {} for my {}"]
SHOPPING = ["i ordered from {} last week, a {}", "the {} app lost my {}", "does {} sell a cheap {}"]
SHOPPING += ["my {} account shows the wrong {}", "thanks {} for the lovely {}"]
WAITING = ["where is my {} for the {}", "i never got the {} with my {}", "please send a {} for the {}"]
OTHER = ["pls call me about the {}", "thx, the {} came today", "the {} is too small", "i want to return the {}"]


def fill(frames, word, goods=GOODS):
    return [frame.format(word, thing) for frame, thing in itertools.product(frames, goods)]


@pytest.fixture(scope="session")
def shop_messages():
    """Model-written. `cod` and `vchr` stand where their long forms do, and `zorvia` is the shop."""
    return [
        *fill(PAYING, "cash on delivery", GOODS[:4]),
        *fill(PAYING, "cod", GOODS[3:]),
        *fill(WAITING, "voucher", GOODS[:4]),
        *fill(WAITING, "vchr", GOODS[3:]),
        *fill(SHOPPING, "zorvia", GOODS[:3]),
        *(frame.format(thing) for frame, thing in itertools.product(OTHER, GOODS)),
    ]
