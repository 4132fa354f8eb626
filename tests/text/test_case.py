import pytest

from cdbow.text import read


@pytest.mark.parametrize(
    ("text", "position", "reading", "expected"),
    [
        ("WAITING 4 YOU", 1, "for", "WAITING FOR YOU"),
        ("Waiting 4 NASA", 1, "for", "Waiting for NASA"),
        ("READY 4 PICKUP, come to the desk", 1, "for", "READY FOR PICKUP, come to the desk"),
        ("STOP IT NOW!! go 2 bed", 5, "to", "STOP IT NOW!! go to bed"),
        ("we flew from NYC 2 LA last week", 4, "to", "we flew from NYC to LA last week"),
        ("thanks a lot, C U ASAP", 4, "see", "thanks a lot, see U ASAP"),
        ("I 2", 1, "too", "I too"),
        ("TBH I left", 0, "to be honest", "To be honest I left"),
        ("send it ASAP then", 2, "as soon as possible", "send it as soon as possible then"),
        ("SEND IT ASAP", 2, "as soon as possible", "SEND IT AS SOON AS POSSIBLE"),
        ("well IDK why", 1, "i don't know", "well I don't know why"),
        ("hello there\nBTW it broke", 2, "by the way", "hello there\nBy the way it broke"),
        ("OMW", 0, "on my way", "ON MY WAY"),
        ("it is SOOO late", 2, "so", "it is SO late"),
        ("oh THANKYOU dear", 1, "thank you", "oh THANK YOU dear"),
        ("CALL ME pls", 2, "please", "CALL ME please"),
        ("MY EB ORDER", 1, "eBay", "MY eBay ORDER"),
        ("Yt is down", 0, "YouTube", "YouTube is down"),
        ("IDK WHY", 0, "I don't know", "I DON'T KNOW WHY"),
    ],
)
def test_a_reading_takes_the_case_of_its_place(text, position, reading, expected):
    assert read(text).rewrite([(position, 1, reading)]) == expected
