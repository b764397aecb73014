"""Whether a number counts the slots of a day or other things, going by the words beside it."""

import re

from gridgames.environment.files.synonyms import is_called, means, words_of

# These say something only beside a number, so they are not among the names of columns.
_SLOT = re.compile(
    r"t|hb|hh|qh|sp|tp|isp|mtu|ore|godz|std|halfhour|interval\w*|period\w*|ч|час\w*"
    r"|\w*(?:時|时|コマ)\w*|点|" + words_of("시|시간").replace(" ", "|")
)
_THING = re.compile(
    r"(?:tenant|flat|apartment|apt|house|household|home|dwelling|building|room|floor|office|shop"
    r"|store|bus|node|feeder|line|branch|circuit|channel|phase|transformer|substation|station"
    r"|area|zone|region|district|plant|generator|gen|unit|turbine|inverter|string|panel|sensor"
    r"|device|charger|connector|socket|bay|ev|car|vehicle|client|consumer|prosumer|agent|account"
    r"|scenario|sample|member|profile|mpan|nmi|mt|id)(?:e?s)?(?:id|no|nr)?"
    r"|mieter|wohnung|haus|haushalt|gebaude|knoten|gebiet|anlage|huurder|woning|huis|gebied"
    r"|locataire|logement|maison|noeud|inquilino|vivienda|casa|nodo|nudo|barra|zona|medidor"
    r"|contatore|utente|leilighet|lagenhet|lejlighed|hus|omrade|asunto|licznik|mieszkanie"
    r"|квартира|счетчик|узел|\w*(?:户|戸|表|节点|区域|エリア|地域|顧客|需要家)\w*|"
    + words_of("세대|고객|지역|계량기").replace(" ", "|")
)
_FLAG = re.compile(r"\b(?:flags?|status|quality|qual|type|estimated?|valid\w*|kwaliteit)\b")


def words_in(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", words_of(text))


def is_slot_word(word: str) -> bool:
    named = any(is_called(word, meaning) for meaning in ("h", "hour", "period"))
    return named or bool(_SLOT.fullmatch(word))


def _is_thing(word: str) -> bool:
    return bool(_THING.fullmatch(word)) or means(word, "meter", "driver", "site", "session")


def counts_slots(before: str, after: str = "") -> bool | None:
    """True for 'Meter 7, hour _', False for 'Hourly load of meter _', None for 'Value _'."""
    ahead, behind = words_in(before), words_in(re.sub(r"[(\[].*", "", after))
    for words in (ahead[-1:], behind[:1], ahead + behind):
        slot, thing = any(map(is_slot_word, words)), any(map(_is_thing, words))
        if slot or thing:
            return None if slot and thing else slot
    return None


def may_count_slots(name: str) -> bool:
    """Whether a column's name leaves that open, as 'Period ID' does and 'Meter ID' does not."""
    words = [word for word in words_in(name) if word != "index"]
    return any(map(is_slot_word, words)) or not any(map(_is_thing, words))


def names_flags(stem: str) -> bool:
    return bool(_FLAG.search(words_of(stem)))
