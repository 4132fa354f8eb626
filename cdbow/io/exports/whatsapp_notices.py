"""What WhatsApp itself writes into a chat. iOS marks it with U+200E in any language; on Android only the words tell."""

import re

_DIRECTION_MARK = re.compile("[\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069\ufeff]")

# A notice has no sender, but may have a colon: Joy created group "Trip: May".
NOTICE_BEFORE_COLON = re.compile(
    r"""\ (?: changed\ (?:the|this|their) | created\ (?:the\ )?(?:group|community) | pinned\ a | turned\ (?:on|off) )\b
      | \w\ \w+\ \S+\ ["“„«][^"“”»]*$""",
    re.VERBOSE,
)
USUAL_NOTICE = re.compile(r"\b(?:added|removed|left|joined|changed|created|pinned|turned|admin|contact|end-to-end)\b")

_IOS_MARK = "\u200e"
_ENCRYPTION = re.compile(
    r"Messages (?:and calls are end-to-end encrypted\b"
    r"|(?:you send )?to this (?:chat|group) .{,30}end-to-end encryption)"
)
_PLACEHOLDER = re.compile(
    r"""(?: This\ message\ was\ deleted(?:\ by\ (?:an\ )?admin.*)? | You\ deleted\ this\ message(?:\ as\ admin)?
      | Se\ eliminó\ este\ mensaje | Eliminaste\ este\ mensaje | Este\ mensaje\ fue\ eliminado
      | Diese\ Nachricht\ wurde\ gelöscht | Du\ hast\ diese\ Nachricht\ gelöscht
      | Ce\ message\ a\ été\ supprimé | Vous\ avez\ supprimé\ ce\ message
      | Mensagem\ apagada | (?:Essa|Esta)\ mensagem\ foi\ apagada | Você\ apagou\ es[st]a\ mensagem
      | Questo\ messaggio\ è\ stato\ eliminato | Hai\ eliminato\ questo\ messaggio
      | Dit\ bericht\ is\ verwijderd | Pesan\ ini\ (?:telah\ )?dihapus | Bu\ mesaj\ silindi | Данное\ сообщение\ удалено
      | Missed\ (?:group\ )?(?:voice|video)\ call(?:[,.]\ Tap\ to\ call\ back)? | Waiting\ for\ this\ message(?:\..*)?
      | (?:L|l)ive\ location\ shared | (?:L|l)ocation:\ https://(?:maps\.google|foursquare)\.com/\S*
      | null | POLL: | EVENT:\ .*
    )\.?""",
    re.VERBOSE,
)
_ATTACHED = "attach|adjunt|anex|anhang|angehängt|allegat|joint|bijlage|bijgevoegd|terlampir|ekli|załącz|добавлен"
_OMITTED = "omitted|omitid[oa]|ocultad[oa]|weggelassen|weggelaten|absente?|omis|omess[oa]|tidak[ ]disertakan"
_MEDIA = re.compile(
    rf"""<[^<>]{{,40}}(?:m[eéí]d[iíy][ae]|{_OMITTED}|revelado|[\u0400-\u1fff\u3040-\ud7af])[^<>]{{,40}}>$
      | <(?:Media\ omitted|[^<>:]{{,10}}(?:{_ATTACHED})[^<>:]{{,10}}:[^<>]+)>
      | (?P<file>[A-Z]{{3}}-\d{{8}}-WA\d+\.\w+|.{{1,255}}\.\w{{2,5}}(?=\ \([^()]{{,20}}(?:{_ATTACHED})))\ \([^()]+\)$
      | (?:image|video(?:\ note)?|audio|sticker|GIF|Contact\ card|(?:.{{1,255}}\.\w{{2,5}}\ (?:•.{{,20}})?)?document)
        \ omitted$""",
    re.VERBOSE | re.IGNORECASE,
)
# After an edited message, or after a caption on iOS.
_TRAILER = re.compile(
    rf"""(?: \u200e<[^<>\n]+> | \u200e\w+\ (?:{_OMITTED}) | <attached:\ [^<>\n]+>
      | <(?: This\ message\ was\ edited | Se\ editó\ este\ mensaje | Diese\ Nachricht\ wurde\ bearbeitet
           | Ce\ message\ a\ été\ modifié | Mensagem\ editada | Esta\ mensagem\ foi\ editada | Pesan\ ini\ diedit
           | Questo\ messaggio\ è\ stato\ modificato | Dit\ bericht\ is\ bewerkt | Bu\ mesaj\ düzenlendi
           | Сообщение\ изменено )\.?>
    )\s*\Z""",
    re.VERBOSE,
)
_LONGEST_TRAILER = 300
_DOCUMENT = re.compile(r".+\.(?:pdf|docx?|xlsx?|pptx?|txt|csv|zip|apk|vcf)(?: • .*)?", re.IGNORECASE)


def typed_text(lines: list[str], is_ios: bool) -> str:
    """What the sender wrote: nothing for a notice, and only the caption of a picture or a file."""
    first, *rest = lines
    shown = _DIRECTION_MARK.sub("", first).strip()
    if _ENCRYPTION.match(shown) or _is_placeholder(shown, rest):
        return ""
    if media := _MEDIA.match(shown):
        first = shown[media.end() :].lstrip()
        rest = [line for line in rest if plain(line) != media["file"]]  # a document's name is given twice
    elif is_ios and first.lstrip("\u200f").startswith(_IOS_MARK):
        return ""
    text = "\n".join([first, *rest]).lstrip("\n").rstrip()  # WhatsApp trims it, so what is left is an editor's
    for _ in range(2):  # a caption may be edited too
        if not (trailer := _TRAILER.search(text, max(len(text) - _LONGEST_TRAILER, 0))):
            break
        text = text[: trailer.start()].rstrip(" \n")
        if is_ios and len(text) < _LONGEST_TRAILER and _DOCUMENT.fullmatch(text):
            return ""
    return text if plain(text) else ""


def plain(text: str) -> str:
    """Without the invisible marks and odd spaces that phones put around times and numbers."""
    return " ".join(_DIRECTION_MARK.sub("", text).split())


def _is_placeholder(first: str, rest: list[str]) -> bool:
    if not _PLACEHOLDER.fullmatch(first):
        return False
    if first.startswith("EVENT"):  # people write that too
        return any(line.startswith("Event Start time") for line in rest)
    return not any(map(str.strip, rest)) or any(plain(line).startswith("OPTION:") for line in rest)
