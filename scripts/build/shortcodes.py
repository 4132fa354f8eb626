"""Build the table of emoji shortcodes from the emoji package, which is slow to import.

python -m scripts.build.shortcodes
"""

import emoji

from cdbow.model.format import pack_strings, save_part
from cdbow.text.markup import SHORTCODES, SHORTCODES_KIND, SHORTCODES_VERSION

# Slack's and Discord's own names, which the package lacks.
_CHAT_NAMES = {
    "simple_smile": "🙂",
    "slight_smile": "🙂",
    "slight_frown": "🙁",
    "upside_down": "🙃",
    "rolling_eyes": "🙄",
    "hugging": "🤗",
    "face_palm": "🤦",
    **{f"skin-tone-{tone + 2}": chr(0x1F3FB + tone) for tone in range(5)},
}


def main() -> None:
    table = dict(_CHAT_NAMES)
    # A chat alias beats a Unicode name, and the fully qualified form of an emoji comes last.
    entries = sorted(emoji.EMOJI_DATA.items(), key=lambda entry: -entry[1]["status"])
    table |= {data["en"].strip(":").lower(): character for character, data in entries}
    table |= {name.strip(":").lower(): character for character, data in entries for name in data.get("alias", ())}
    names = sorted(table)
    arrays = {"names": pack_strings(names), "emoji": pack_strings(table[name] for name in names)}
    save_part(SHORTCODES, SHORTCODES_KIND, SHORTCODES_VERSION, {"emoji": emoji.__version__}, arrays)
    print(f"{len(names):,} shortcodes")


if __name__ == "__main__":
    main()
