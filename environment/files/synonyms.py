"""What columns are called, in English, German, Dutch, French, Spanish and the Nordic languages,
and the commonest names in some others.

Words are written without accents. A `*` stands for the rest of a compound: `*beginn` fits
Ladebeginn. A space also fits no space: `plug in` fits Plugin, plug_in and PlugIn.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_WORDS = {
    "plug_in": """plug in*, plugged in, connect, connected, connection*, connect time, arriv*,
        check in, ankunft*, angesteckt, eingesteckt, einsteck*, aankomst*, ingeplugd, branchement,
        connexion, llegada, conexion, ankomst*, tilkobl*, tilslut*, inkoppl*, ansluten, saapumi*""",
    "start": """start*, *start, begin*, *beginn, from, von, ab, anfang*, van, vanaf, debut, inicio,
        comienzo, desde, fra, fran, borjan, alku*, aloitus*, alkoi, alkaa""",
    "plug_out": """plug out*, plugged out, unplug*, disconnect*, depart*, check out, leave,
        abfahrt*, abgesteckt, ausgesteckt, aussteck*, vertrek*, uitgeplugd, debranchement,
        deconnexion, salida, desconexion, avreise*, avgang*, afgang*, avresa, frakobl*, urkoppl*,
        lahto*""",
    "end": """end, ends, ended, ending, end time, end date*, stop*, *stop, *stopp, finish*, to,
        until, till, *ende, endzeit*, enddatum, beendet, bis, eind*, tot, fin, final, hasta,
        termino, slut*, avslut*, til, loppu*, lopetus*, paatty*""",
    "not_the_stay": """done, full, request*, modif*, creat*, updat*, export*, paid, payment,
        invoice*, bill*, reserv*, plan*, expect*, estimat*, publish*""",
    "created": "creat*, erstellt, angelegt, aangemaakt, cree*, creado, opprettet, skapad",
    "time": """time*, *time, date*, *datum, *zeit, zeit*, *tijd, tijd*, heure*, horodat*, fecha*,
        hora, dato, *tid, tid*, *aika, pvm, klokke*, kl, utc, epoch, unix*, ts, mtu, day, tag, dag,
        index, yyyymmdd*""",
    "duration": """duration*, *dauer, *duur, duree, duracion, varighe*, *varaktighet, *kesto, stay,
        dwell*, length, elapsed, sojourn, connected time, connection time, plugged time,
        parking time, total time, charge time, charging time, session time, time connected,
        standzeit, ladezeit, laadtijd, ladetid, laddtid, latausaika, hours, minutes, seconds""",
    "charging_only": "charg*, lade*, laad*, ladd*, carga, lataus*, active",
    "idle": "idle, inactive, wait*, available, request*, blockier*",
    "energy": """energ*, *energie, *energi, *energia, consum*, consom*, *verbrauch, *verbruik,
        forbruk, forbrug, forbrukning, kulutus, *menge, geladen, volume, usage, delivered,
        imported, charged""",
    "delivered": """deliver*, total*, charged, consum*, dispensed, supplied, geladen*, gesamt*,
        geleverd*, totaal, livree, delivree, entregada, suministrada, levert, ladet, laddad""",
    "not_delivered": """*capacity, *kapazitat, capacite*, capacidad, *kapasitet, batter*, akku*,
        soc, cost*, price*, *preis, *prijs, prix, precio,
        *pris, fee, tarif*, kosten, saving*, cumul*, lifetime, loss*, range, distance, km,
        miles, mileage, reichweite""",
    "requested": "request*, requir*, demand*, need, needed, angefordert*, *bedarf",
    "meter": """meter*, zahler*, compteur, index, contador, lectura, maler*, matar*, mittari*,
        start value, stop value""",
    "readings": """reading*, cumul*, accumul*, kumul*, lifetime, counter, register*, odometer,
        today, to date, so far, *stand, *standen, *stallning, *stilling, index, lectura, acumul*,
        *lukema, 1 8 0, 2 8 0""",
    "power": """power*, pmax, *leistung, *vermogen, puissance, potencia, *effekt, *teho, load,
        *load, *last, demand, generation, *erzeugung, production, pv""",
    "peak": "max*, pmax, peak, rated, nominal*, nenn*, spitze*, piek*, maks*",
    "not_the_limit": """avg, average, mean, min, request*, preq, durchschn*, mittl*, gemiddeld*,
        moyen*, medi*, snitt*, gjennomsn*, keski*, type, factor""",
    "session": """session*, transaction*, event, *vorgang*, transaktion*, sitzung*, *sessie*,
        transactie*, sesion, transaccion, *okt, istunto, cdr""",
    "driver": """user, users, userid, driver*, customer*, card, rfid, token, id tag, idtag, auth id,
        contract id, member*, nutzer*, benutzer*, fahrer*, kunde*, kundin, *karte, gebruiker*,
        klant*, laadpas*, pasnummer, utilisateur, conducteur, badge, usuario, conductor, cliente,
        tarjeta, bruker*, bruger*, anvandar*, kayttaja*, asiakas*""",
    "site": """site, garage*, location, address, station name, car park, standort*, adresse,
        locatie, adres, emplacement, ubicacion, anlegg, plats, sijainti""",
    "not_the_driver": """type, typ, group*, gruppe, categor*, class, input*, zip, post*, region,
        country, state, city, status, count, cost*, price*, fee""",
    "id": "id, nr, no, number, nummer, numero, index, row",
    "identifier": """id, uid, uuid, ptid, mpan, mprn, nmi, ean, gsrn, cups, pod, pdl, prm, icp,
        esiid, malo, serial*, account*, postcode, zip, zip code, plz, zahlpunkt*, marktlokation*,
        messlokation*, malepunkt*, *nummer, kayttopaik*""",
    "slot_length": "duration, dauer, duur, resolution, interval length, interval duration, step",
    "flag": "status, flag, flags, qn, quality, version, revision, valid, dst, holiday, weekday",
    "code": "code, stn, node, pnode, bus, station, customer, kunde*, zone, area",
    "value": "value, wert, waarde, valeur, valor, verdi, vaerdi, varde, arvo",
    "of_the_market": """settlement, delivery, trading, market, opr, operating, local, of day, no,
        nr, number""",
    "zone": "time zone, tz, zeitzone, tijdzone, fuseau*, zona horaria, tidssone, tidszon*",
    "local": "local*, lokal*, lokaal, ortszeit, paikalli*",
    "total": "total*, net, sum, summe, summa, som, gesamt*, totaal, suma, i alt, yhteensa",
    "offset": "offset",
    "unit": "unit, units, uom, einheit, eenheid, unite, unidad, enhet, enhed, yksikko",
    "currency": "currency, wahrung, valuta, devise, moneda, valuutta",
    "price": """price*, *price, *preis*, *prijs, prix, precio*, *pris, *hinta, tarif*, lmp, lbmp,
        rrp, prezzo, preco, cena""",
    "cost": "cost*, *kosten, amount, betrag, bedrag, montant, importe, belop*, kostnad*, charges",
    "temperature": "temp, temperat*, *temperatur, t2m, lampotila, dry bulb, dew point",
    "irradiance": "irradia*, *strahlung, *straling, radiation, radiacion, rayonnement, ghi",
    "speed": "wind speed, windgeschw*, windsnelheid, vitesse, velocidad, vindhast*, ws10m",
    "year": "year, yyyy, yr, jahr, jaar, annee, ano, ar, vuosi",
    "month": "month, mm, mo, monat, maand, mois, mes, maned, manad, kuukausi",
    "day": "day, dd, dy, tag, dag, jour, dia, paiva",
    "hour": "hour, hours, hh, hr, he, stunde, uur, heure, hora, time, timme, tunti, ora, godzina",
    "minute": "minute, min, minuut, minuto, minutt, minut, minuutti",
    "period": "period, periode, periodo, slot, interval, quarter, viertelstunde, kwartier, ptu",
    "ms": "ms, millis*",
    "s": "s, sec, secs, second*, sek, sekund*, segundos",
    "min": "min, mins, minut*, minuut*",
    "h": "h, hr, hrs, hour*, std, stunde*, uur, uren, heure*, hora*, timer, timmar, tunti*",
    "d": "d, days, tage, dagen, jours, dias, dager, dagar",
}

# Italian, Portuguese, Polish, Russian, Chinese (simplified and traditional), Japanese and Korean.
_FURTHER_WORDS = {
    "start": "inizio, poczatek, rozpocz*, начал*, *开始*, *開始*, *시작*",
    "end": "fine, fim, koniec, zakoncz*, конец, окончани*, *结束*, *結束*, *終了*, *종료*",
    "time": """data, czas, дата, время, *时间*, *時間*, *日期*, *时刻*, *時刻*, *日時*, *日付*,
        *年月日*, *날짜*, *일시, *일자, *시간*, *시각*""",
    "duration": "durata, duracao, длительность, *时长*, *時長*",
    "energy": """zuzycie, *энерги*, потреблени*, *电量*, *電量*, *电能*, *電力量*, *使用量*,
        *충전량*, *전력량*, *사용량*""",
    "readings": """lettura, leitura, odczyt, показани*, *示数*, *读数*, *累计*, *累計*, *積算*,
        *누적*""",
    "power": """potenza, moc, мощность, нагрузка, *功率*, *负荷*, *負荷*, *負載*, *需要*, *出力*,
        *부하*, *수요*""",
    "price": """цена, тариф, *电价*, *電價*, *价格*, *價格*, *価格*, *単価*, *プライス*, *가격*,
        *단가*""",
    "temperature": "температура, *温度*, *溫度*, *气温*, *気温*, *氣溫*, *기온*, *온도*",
    "unit": "unita, unidade, jednostka, единица, 单位, 單位, 単位, 단위",
    "value": "valore, wartosc, значение, 数值, 數值",
}

_MONTHS = [
    "january januar januari janvier enero janner tammikuuta",
    "february februar februari fevrier febrero helmikuuta",
    "march marz mrz maart mrt mars marts marzo maaliskuuta",
    "april avril abril huhtikuuta",
    "may mai mei maj mayo toukokuuta",
    "june juni juin junio kesakuuta",
    "july juli juillet julio heinakuuta",
    "august augustus augusti aout agosto elokuuta",
    "september septembre septiembre syyskuuta",
    "october oktober octobre octubre lokakuuta",
    "november novembre noviembre marraskuuta",
    "december dezember desember decembre diciembre joulukuuta",
]


@lru_cache(maxsize=8192)
def words_of(name: str) -> str:
    """'Début_chargeTime' as 'debut charge time'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name[:200])
    return " ".join(re.findall(r"[^\W_]+", _unaccented(spaced)))


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ø", "o").replace("æ", "ae"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache
def _pattern(meaning: str) -> re.Pattern[str]:
    listed = _unaccented(f"{_WORDS[meaning]},{_FURTHER_WORDS.get(meaning, '')}")
    words = filter(None, map(str.strip, listed.split(",")))
    choices = "|".join(word.replace("*", r"\w*").replace(" ", " ?") for word in words)
    return re.compile(rf"\b(?:{choices})\b")


@lru_cache(maxsize=1 << 16)
def means(name: str, *meanings: str) -> bool:
    """Whether a column's name has a word with any of these meanings."""
    return any(_pattern(meaning).search(words_of(name)) for meaning in meanings)


def is_known(name: str) -> bool:
    return means(name, *_WORDS)


def is_called(name: str, meaning: str) -> bool:
    """Whether a column's name is such a word and nothing else."""
    return _pattern(meaning).fullmatch(words_of(name)) is not None


def without(name: str, *meanings: str) -> str:
    """A name's words, less those with these meanings."""
    words = words_of(name)
    for meaning in meanings:
        words = _pattern(meaning).sub("", words)
    return " ".join(words.split())


def plainest(names: Sequence[str]) -> int | None:
    """The name that all the others only add words to: 'End', beside 'Commit end'."""
    words = [set(words_of(name).split()) for name in names]
    within = [at for at, few in enumerate(words) if all(few <= more for more in words)]
    return within[0] if len(within) == 1 else None


def month_number(name: str) -> int | None:
    """The month of a name, or of its first three letters or more."""
    stem = words_of(name)
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(known.startswith(stem) for known in names.split())
    ]
    # Only Finnish has a second month that starts with 'mar'.
    return months[0] if (len(months) == 1 and len(stem) >= 3) or stem == "mar" else None
