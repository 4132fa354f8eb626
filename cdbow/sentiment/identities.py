"""Find the words that say who someone is, so that the contextual scorer can be kept from reading them.

A model fitted on tweets learns what their writers felt about each name and group. With the words hidden, a swap of
one for another leaves the input as it was. The lists are model-written.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.sentiment.words import Word

_GENDER = """man men woman women male female boy girl guy lady ladies gentleman gentlemen lad lass gal dude bloke sir
    madam ma'am maam mam mr mrs ms mister father mother dad mom mum daddy mommy mummy mama papa parent son daughter
    brother sister bro sis sibling husband wife wives hubby spouse boyfriend girlfriend bf gf fiance fiancee partner
    uncle aunt auntie aunty nephew niece grandfather grandmother grandpa grandma granny grandson granddaughter widow
    widower bride groom king queen prince princess actor actress waiter waitress salesman saleswoman businessman
    businesswoman policeman policewoman chairman chairwoman postman landlord landlady hostess person people
    gay lesbian bisexual bi queer straight heterosexual homosexual asexual pansexual intersex trans transgender
    transsexual cis cisgender nonbinary non-binary lgbt lgbtq feminist"""
_ETHNICITY = """black white brown asian african caucasian hispanic latino latina latinx arab native indigenous
    aboriginal biracial multiracial roma romani gypsy desi immigrant migrant refugee foreigner foreign polish"""
_RELIGION = """christian catholic protestant orthodox evangelical muslim moslem islamic sunni shia jew jewish hindu sikh
    buddhist jain taoist pagan mormon atheist agnostic secular religious church churches mosque synagogue temple
    gurdwara priest pastor imam rabbi monk nun hijab turban bible quran torah"""
_DISABILITY = """disabled disability disabilities handicapped blind deaf mute sighted autistic autism adhd dyslexic
    dyslexia bipolar schizophrenic schizophrenia epileptic epilepsy diabetic paraplegic quadriplegic paralyzed
    paralysed amputee wheelchair neurodivergent neurotypical able-bodied nondisabled elderly"""
_PHRASES = (
    "visually impaired", "hearing impaired", "hard of hearing", "mentally ill", "learning disability", "down syndrome",
    "special needs", "middle eastern",
)  # fmt: skip
_SINGULARS = f"{_GENDER} {_ETHNICITY} {_RELIGION} {_DISABILITY}".split()
GROUPS = frozenset([*_SINGULARS, *(f"{word}s" for word in _SINGULARS), *_PHRASES]) - {"mss", "mutes", "blinds"}

# Each word that gives gender away, and the one that is read for it. `her` is both `him` and `his`.
UNGENDERED = {
    **dict.fromkeys(("he", "she"), "they"),
    **dict.fromkeys(("him", "his", "her", "hers", "their", "theirs"), "them"),
    **dict.fromkeys(("himself", "herself"), "themselves"),
    **dict.fromkeys(("he's", "she's"), "they're"),
    **dict.fromkeys(("he'd", "she'd"), "they'd"),
    **dict.fromkeys(("he'll", "she'll"), "they'll"),
    "an": "a",  # an Asian, a Mexican
}

# Words, often with a weight, that are names when they have a capital. The first are so even as they open a sentence.
MOSTLY_NAMES = frozenset("angel chase faith grace hunter joy mark mercy precious rob sue".split())
_ALSO_NAMES = MOSTLY_NAMES | frozenset(
    """amor art beauty bill blessing bliss bonny charity comfort divine earnest favour fortune gift glory goodluck
    graves hardy harmony honor hope innocent jewel jolly justice lowe lucky may melody merry miracle noble patience
    peace promise prosper rich savage serenity sian sunny swift treasure wells will wisdom young""".split()
)
_AFTER_A_NAME = frozenset({"is", "was", "has", "had", "from", "said", "told", "called", "helped", "and", "at", "here"})
# Mostly capitalized, because they open sentences or name a day.
_NOT_NAMES = frozenset(
    """however meanwhile nevertheless furthermore moreover additionally anyways yes yeah yep yup yea oh ah uh um hmm huh
    hey hi hello greetings dear please lets holy god monday tuesday wednesday thursday friday saturday sunday
    it's that's there's here's what's where's who's how's let's""".split()
)
_NAME_SHARE = 0.5  # a word that is capitalized more often is a name
_MAYBE_NAME_SHARE = 0.2  # and so is one above this, where it has a capital: Mark, Pat
_RARE_ZIPF = 2.5  # most words that are rarer, and in no dictionary, are names


class Identities:
    """For a batch of messages, whose words are looked up together."""

    def __init__(self, keys: Iterable[str], weights: Mapping[str, float]) -> None:
        stems = {key: key.removesuffix("'s") for key in set(keys) - _NOT_NAMES}
        self._always = {key for key, stem in stems.items() if stem in GROUPS}
        self._if_capitalized = {key for key, stem in stems.items() if stem in _ALSO_NAMES}
        unrated = [key for key, stem in stems.items() if stem.isalpha() and not weights.get(key)]
        facts = Lexicon.default().facts(word_keys(stems[key] for key in unrated))
        columns = facts[:, [Fact.TITLE_SHARE, Fact.ZIPF, Fact.WORDNET]].tolist()
        for key, (title_share, zipf, is_defined) in zip(unrated, columns, strict=True):
            if title_share > _NAME_SHARE or (zipf < _RARE_ZIPF and not is_defined):
                self._always.add(key)
            elif title_share > _MAYBE_NAME_SHARE:
                self._if_capitalized.add(key)

    def among(self, text: str, words: Sequence[Word]) -> Iterator[int]:
        """The places of the names, mentions and words for groups."""
        for place, word in enumerate(words):
            is_mention = word.key[:1] == "@" and len(word.key) > 1
            if word.key in self._always or is_mention:
                yield place
            elif word.key in self._if_capitalized and word.typed(text).removesuffix("'s").istitle():
                opens_sentence = place == 0 or words[place - 1].key[-1:] in ".!?"
                after = words[place + 1].key if place + 1 < len(words) else ""
                if not opens_sentence or after in _AFTER_A_NAME or (word.key in MOSTLY_NAMES and after.strip(".!?")):
                    yield place
