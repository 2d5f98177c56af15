"""Whether an order's status says that there is still work to do."""

import re
from functools import lru_cache
from typing import Literal

from solver.files.job_import.compound_headers import any_of
from solver.files.job_import.fields import VOCABULARY
from solver.files.tables.cells import holds_dates
from solver.files.tables.headers import words_of
from solver.files.tables.sheet import Cell, cell_text

#: `vague` is "ready" in one system and "finished" in the next.
State = Literal["open", "closed", "doubtful", "vague", "unknown"]


_CLOSED = any_of(
    """closed? complete?d? done finished ended cancell?(ed)? void(ed)? deleted shipped delivered dispatched despatched
    invoiced archived scrapped rejected aborted terminated fulfilled obsolete withdrawn
    abgeschlossen erledigt fertig fertig(gemeldet|gestellt) beendet geschlossen storn(o|iert) geloscht (aus)?geliefert
    abgebrochen endruckgemeldet ruckgemeldet abgerechnet fakturiert versendet
    (termin|clotur|sold|annul|ferm|achev|livr|expedi|factur)ee?s? close? faite? finie?
    (cerr|termin|finaliz|complet|cancel|anul|entreg|factur|fatur|envi|encerr|fech|acab|liquid)ad[ao]s?
    hech[ao] feit[ao] concluid[ao]s? complet[ao] entregue expedid[ao]
    (chius|evas|finit|conclus|fatt|spedit)[aeio] (complet|annull|termin|consegn|cancell|sald|fattur)at[aeio]
    gereed(gemeld)? afgesloten voltooid geannuleerd afgerond gesloten afgehandeld afgemeld geleverd vervallen verzonden
    gefactureerd avslutad afsluttet avsluttet makulerad annulleret (dokonc|uzavr|zrus)en[aoy] tamamlandi iptal
    (zakonczon|zamkniet|anulowan|wykonan|zrealizowan|ukonczon|wyslan)[aeoy]"""
)
#: SAP lists every status that an order has, in the language of the login.
_CLOSED_CODES = any_of("TECO CLSD CNF DLV DLFL DLT TABG ABGS RÜCK GLFT LÖVM LÖKZ TCLO CLOT CTEC CERR ENTE ENCE")
_OPEN_CODES = any_of("CRTD REL PREL PCNF PDLV EROF FREI TRÜC TGLI LANC OUV LIB LIBE ABIE ABER RIL APER VRIJ")
#: These add nothing to a word for "closed".
_NEUTRAL = any_of(
    r"""\d+ [a-z] order job work operation production is and fully technically financially reported as by customer
    auftrag technisch kaufmannisch komplett voll vollstandig und ordre techniquement et orden ordem ordine
    tecnicamente totalmente tecnic[ao] volledig technicznie zlecenie"""
)
_NOT_YET = any_of(
    """not non no un part partial partially partly half almost nearly to be awaiting waiting pending nicht teil
    teilweise zu pas partiel(le)? partiellement sin por parcial parcialmente nao parziale parzialmente da niet deels
    gedeeltelijk nie czesciowo faire doen fazer hacer"""
)
_OPEN = any_of(
    """open(ed)? active new released? unreleased planned scheduled firm(ed)? confirmed created started running ready
    progress process wip queued? hold draft approved incomplete unfinished late overdue setup paused blocked stopped
    offen frei freigegeben (ein)?geplant neu aktiv arbeit bearbeitung begonnen angelegt eroffnet gestartet wartend
    bereit (ouvert|lance|planifie|confirme|pret)e? cours attente nouveau brouillon
    (abiert|abert|liberad|lanzad|planificad|planejad|programad|confirmad|iniciad|activ|ativ|nuev|nov)[ao]
    curso proceso pendiente pendente andamento espera producao produccion
    (apert|rilasciat|pianificat|confermat|lanciat|attiv|nuov|sospes)[ao] corso lavorazione attesa
    vrijgegeven gepland gestart nieuw actief onderhanden behandeling uitvoering
    (otwart|now|zwolnion|zaplanowan|planowan|rozpoczet|wstrzyman)[aey] toku trakcie realizacji"""
)
_VAGUE = any_of("klaar list[ao] pront[ao] gotow[aey] c x cl cmp comp can")
_YES = any_of("y yes true x 1 -1 ✓ ✔ j ja wahr o oui vrai s si sí sim verdadero verdadeiro vero waar t tak prawda")
_NO = any_of("n no false 0 - nein falsch non faux não nao falso nee onwaar nie fałsz")


@lru_cache(maxsize=4096)
def state_of(text: str) -> State:
    codes = text.replace(".", " ").split()
    if any(map(_CLOSED_CODES.fullmatch, codes)) and text.isupper():
        return "closed"
    if not text or any(map(_OPEN_CODES.fullmatch, codes)):
        return "open"
    words = words_of(text)
    if len(words) == 1 and _VAGUE.fullmatch(words[0]):
        return "vague"
    others = [word for word in words if not _CLOSED.fullmatch(word) and not _NEUTRAL.fullmatch(word)]
    if any(map(_NOT_YET.fullmatch, others)):
        return "doubtful" if words == ("to", "close") else "open"
    if any(map(_CLOSED.fullmatch, words)):
        return "doubtful" if others else "closed"
    return "open" if any(map(_OPEN.fullmatch, words)) else "unknown"


def state_under(header: str, cell: Cell) -> State:
    """Under a header such as `Closed` or `Actual finish`, a tick or a date says so, and under `Active` a "no"."""
    text = cell_text(cell)
    if text and "closed" in VOCABULARY.fields_of(header):
        if _YES.fullmatch(text.lower()):
            return "closed"
        if _NO.fullmatch(text.lower()) or re.fullmatch(r"[0./: -]+|NULL", text):
            return "open"
        if holds_dates([cell]):
            return "open" if re.search(r"\b(?:1753|1899|190[01]|1970|2999|9999|0001)\b", text) else "closed"
    if "open" in VOCABULARY.fields_of(header) and (_YES.fullmatch(text.lower()) or _NO.fullmatch(text.lower())):
        return "open" if _YES.fullmatch(text.lower()) else "closed"
    return state_of(text)
