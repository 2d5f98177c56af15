"""What a log calls its rows, its sheets and its columns, in eight languages.

Patterns are matched against words in lower case and without accents.
"""

import re
from functools import lru_cache
from typing import Literal

from solver.files.tables.headers import words_of

#: `routine` is work such as a changeover, `planned` says that it is planned, and `stop` says no more than that.
#: `producing` is running only where the column tells states apart, since it may name the department at fault.
Kind = Literal["running", "planned", "failure", "routine", "doubtful", "producing", "stop", "unknown"]


def _any(alternatives: str) -> re.Pattern[str]:
    """Of whole words. `*` stands for any letters, and `_` for a space."""
    words = "|".join(alternatives.split()).replace("*", r"\w*").replace("_", " ")
    return re.compile(rf"\b(?:{words})\b")


_PLANNED_WORDS = """planned scheduled preventive preventative predictive geplant* planmassig* vorbeugend*
    praventiv* planifie* programme(?:e|es|s) prevue? preventi(?:f|fs|ves?|v[oa]s?) programad* planificad* planejad*
    planead* previst[oa]s? programmat[oaie] pianificat* geplande? preventie(?:f|ve) planow* zaplanow* prewencyj*"""
PLANNED = _any(_PLANNED_WORDS)
UNPLANNED = _any(
    rf"""(?:un|non|not|no|nao|nicht|niet|nie|on|im|außer|ausser)\s?(?:{"|".join(_PLANNED_WORDS.split())})
    (?:non|no|nao)_programm?e ongepland* corrective correctif correctiv[oa] corretiv[oa] correttiv[oa] correctie(?:f|ve)
    emergency reactive"""
)
FAILURE = _any(
    """fail* fault* breakdowns? break_down broken broke error* alarm* jam(?:s|med)? crash* leak* defect* defek*
    repair* trip(?:ped)? malfunction* damage* overheat* *storung* *ausfall* *ausfalle *fehler* *bruch *reparatur*
    *schaden instandsetzung pannes? defaut* defaillance* casse bourrage fuite reparation* depannage averias?
    fall[oa]s? rotura atasco fuga reparacion avarias? falhas? quebra* defeito* reparo guast[oi] avari[ae] rottura
    anomali* riparazione *storing* *breuk reparatie awari* usterk* uszkodz* naprawa"""
)
_RUNNING = _any(
    """run running runtime uptime in_production in_operation producing executing execute lauft laufend laufzeit
    in_betrieb produziert marche fonctionnement marcha funcionamiento funcionando produciendo operando funcionamento
    rodando produzindo em_operacao marcia funzionamento in_funzione lavorazione draait draaien draaiend in_bedrijf
    praca pracuje"""
)
_PRODUCING = _any(
    """production productive operating operation operational working active auto automatic up on ok produktion betrieb
    automatik fertigung produccion operacion producao operacao produzione lavoro productie produkcja"""
)
_ROUTINE = _any(
    """change_?overs? set_?ups? lunch meal coffee meeting training holiday weekend cleaning cip pm tpm sanitation
    idle standby off shift_change (?:tool|product|format|mou?ld|die)_change
    no_(?:orders?|shift|demand|production|work)
    (?:um)?rust(?:en|ung|zeit) einrichten *pause reinigung wartung schichtwechsel werkzeugwechsel besprechung schulung
    feiertag kein_auftrag auftragsmangel leerlauf changement_(?:de_)?(?:serie|format|outil|equipe) reglage nettoyage
    repas reunion formation cambio_(?:de_)?(?:formato|molde|turno|producto|herramienta|utensile|stampo) preparacion
    limpieza descanso almuerzo comida pausa troca_(?:de_)?(?:molde|turno|produto|ferramenta|formato) preparacao limpeza
    almoco refeicao intervalo reuniao attrezzaggio pulizia pranzo riunione omstel* ombouw* schoonma* reiniging *pauze
    przezbroj* czyszczenie sprzatanie przerwa przeglad konserwacja"""
)
_DOUBTFUL = _any(
    """maintenance service servicing inspection calibration lubrication overhaul wait* starved blocked shortage
    no_(?:material|operator|parts|staff) lack instandhaltung inspektion *mangel warten kein* entretien attente manque
    mantenimiento espera falta manutencao inspecao manutenzione attesa mancanza onderhoud wacht* geen serwis
    oczekiwanie brak"""
)
STOP = _any(
    """stop* down downtime* outage* halt* *stillstand* *stillstande steht arrets? arrete* paros? parad[ao]s?
    paragem paragens detenid[ao] ferm[oai] fermat[ae] *stilstand* gestopt postoj* przestoj*"""
)
#: Words that add nothing to the one beside them.
_NEUTRAL = _any(
    r"""\d+ [a-z]{1,2}\d{0,9} machine maschine maquina macchina maszyn* time normal mode state break shift line
    daily weekly del des der the and und for"""
)

SHIFTS = _any(
    """shifts? work worked working operating run runs running uptime production *schicht* arbeit* betriebszeit*
    laufzeit* produktion equipes? postes? travail marche ouverture turnos? jornadas? trabajo marcha produccion trabalho
    producao turn[oi] lavoro produzione ploeg* dienst* werktijd* productie zmian[ay]? pracy produkcja"""
)
BEGINS = _any(
    """start* begin* began from von *beginn anfang debut inicio desde inicial inizio dalle van aanvang poczat*
    rozpocz* od"""
)
ENDS = _any(
    """end ended finish* until bis *ende endzeit fin final hasta termino fim fine alle eind* *einde tot koniec
    konca zakoncz*"""
)
METER = _any(
    """meter hourmeter counter reading cumulative smu *zahler* stand urenstand stundenstand compteur horametre
    hor[oi]metro contador contaore *teller licznik* motogodzin*"""
)
STATE = _any("state status mode zustand *zustand *status etat statut estado situacao stato toestand stan")
#: A column with these follows a repair order, and says nothing of the machine.
WORKFLOW = _any(
    """open closed done completed? resolved finished offen erledigt abgeschlossen ouverte? termine* cloture* abiert[oa]
    cerrad[oa] abert[oa] fechad[oa] concluid[oa] apert[oa] chius[oa] gesloten afgerond otwart* zamkniet*"""
)

YES = {"1", "true", "yes", "y", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sim", "verdadero", "verdadeiro"}
YES |= {"vero", "waar", "tak", "prawda"}
NO = {"0", "false", "no", "n", "nein", "falsch", "non", "faux", "nao", "falso", "nee", "onwaar", "nie", "falsz"}


def plain(text: str) -> str:
    return " ".join(words_of(text))


@lru_cache(maxsize=4096)
def kind_of(text: str) -> Kind:
    """A word among others that are not known is weak evidence: "cleaning the jammed feeder" may be a repair."""
    words = plain(text)
    if UNPLANNED.search(words):
        rest = kind_of(UNPLANNED.sub("", words))
        return "doubtful" if rest == "routine" else "failure"
    if FAILURE.search(words):
        return "doubtful" if PLANNED.search(words) else "failure"
    if PLANNED.search(words):
        return "planned"
    if _is_all(_ROUTINE, STOP.sub("", words)) or words in ("break", "breaks", "tea break", "shift break"):
        return "routine"
    for pattern, kind in _WHOLE:
        if _is_all(pattern, words):
            return kind
    return (
        "doubtful" if _DOUBTFUL.search(words) or _ROUTINE.search(re.sub(r"\boff\b|\d ?pm\b", "", words)) else "unknown"
    )


_WHOLE: list[tuple[re.Pattern[str], Kind]] = [(_RUNNING, "running"), (STOP, "stop"), (_PRODUCING, "producing")]


def _is_all(pattern: re.Pattern[str], words: str) -> bool:
    rest, count = pattern.subn("", words)
    return count > 0 and not re.search(r"\b(?:no|ne|nie)\b", rest) and not _NEUTRAL.sub("", rest).strip()
