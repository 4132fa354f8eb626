"""The whole text of a post, from X's v1.1 and v2 objects, an account's archive, and scrapers."""

import re
from collections.abc import Container
from typing import Any

# X escapes these three and no more, so `&copy` in a link is left as it is.
_ENTITIES = {"&amp;": "&", "&lt;": "<", "&gt;": ">"}
_ENTITY = re.compile("|".join(_ENTITIES))
_RETWEET = re.compile(r"RT @\w+: ")

# X documents both `tweet` and `post` in these names.
_TEXTS = (
    ("note_tweet", "text"),
    ("note_post", "text"),
    ("extended_tweet", "full_text"),
    ("core", "text"),
    ("noteTweetResults", "text"),
    ("full_text",),
    ("fullText",),
    ("rawContent",),
    ("text",),
)
_MARKS = frozenset(
    {"id_str", "full_text", "extended_tweet", "retweeted_status", "noteTweetId", "tweetId", "author_id"}
    | {"edit_history_tweet_ids", "edit_history_post_ids", "note_tweet", "note_post", "public_metrics"}
    | {"referenced_tweets", "referenced_posts", "mediaUrls"}
)
_NOTICES = frozenset({"delete", "limit", "scrub_geo", "status_withheld", "user_withheld", "disconnect", "warning"})


def post_text(fields: dict[str, Any], includes: Any = None) -> str | None:
    """The full, unescaped text if the object is a post or an envelope around one; else None."""
    if isinstance(fields.get("data"), dict) and "text" not in fields:
        fields, includes = fields["data"], fields.get("includes")
    elif includes is None and _MARKS.isdisjoint(fields) and not is_scraped(fields):
        return None
    text = _own_text(fields)
    if text is None:
        return None
    if original := _own_text(_retweeted(fields, includes)):
        text = (match[0] if (match := _RETWEET.match(text)) else "") + original
    return unescape(text)


def unescape(text: str) -> str:
    return _ENTITY.sub(lambda match: _ENTITIES[match[0]], text)


def is_scraped(keys: Container[str]) -> bool:
    """snscrape and twscrape give the text as `rawContent`, and once did as `content`."""
    return "rawContent" in keys or ("renderedContent" in keys and "content" in keys)


def is_notice(fields: dict[str, Any]) -> bool:
    """Saved streams hold lines that are not posts, and are not faults either."""
    return bool(fields) and fields.keys() <= _NOTICES | {"errors", "meta"}


def dig(value: Any, *keys: str) -> Any:
    """`value[key][key]...`, or None where the shape is otherwise."""
    for key in keys:
        if not isinstance(value, dict):
            return None
        value = value.get(key)
    return value


def objects_in(value: Any, *keys: str) -> list[dict[str, Any]]:
    """The objects in the lists under these keys."""
    lists = [items for key in keys if isinstance(items := dig(value, key), list)]
    return [item for items in lists for item in items if isinstance(item, dict)]


def _own_text(post: Any) -> str | None:
    places = (*_TEXTS, ("content",)) if isinstance(post, dict) and is_scraped(post) else _TEXTS
    return next((text for keys in places if isinstance(text := dig(post, *keys), str)), None)


def _retweeted(post: dict[str, Any], includes: Any) -> Any:
    """A retweet's own text is cut at 140 characters."""
    for reference in objects_in(post, "referenced_tweets", "referenced_posts"):
        if reference.get("type") == "retweeted":
            included = objects_in(includes, "tweets", "posts")
            # Tools that flatten a page copy the original into the reference.
            return next((other for other in included if other.get("id") == reference.get("id")), reference)
    return post.get("retweeted_status") or post.get("retweetedTweet")
