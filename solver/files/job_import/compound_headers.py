"""Headers that no list can hold all of, since each system puts them together from the same few words."""

import re
from collections.abc import Iterable

from solver.files.tables.headers import Vocabulary, unit_in, words_of


def any_of(patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns.split()))


_COUNT = any_of(r"qty|quantit\w*|qtes?|qta|qtde?|cant(idad)?|\w*menge|\w*aantal|ilosc|pieces|pcs|piezas|pe[cz]+[ai]s?")
_DONE = any_of(
    r"""done completed? produced finished reported booked made good gefertigte? (ruck)?gemeldete? produzierte?
    (realis|declar|fabriqu|termin)ee?s? produites? faites? bonnes? (produ[cz]id|realizad|fabricad|terminad|acabad)[ao]s?
    (apontad|notificad|declarad|concluid|buen|hech|feit)[ao]s? (prodott|versat|dichiarat|fatt|buon)[aeio]
    gereed(gemeld)? geproduceerd (wykonan|zrealizowan|wyprodukowan|zameldowan)\w+"""
)
_LEFT = any_of(r"remain\w* outstanding open left rest(antes?)? offene? pend(i?ente)s? residu[aio] resterend pozosta\w+")
_ORDERED = any_of(
    r"""order(ed)? wo mo job prod(uction)? batch lot released demand ordre of lancee? demandee? commandee? orden
    pedid[ao] lanzada solicitada programada ordem op ordine richiesta lanciata zlecenia zamowiona liefermenge"""
)
_OF_SOMETHING_ELSE = any_of(
    r"""scrap\w* reject\w* stock per min max component\w* last previous daily to ser date time
    mat(er|ie)\w* draw\w* zeich\w* tool\w* werkz\w* program\w* pay\w* invoic\w* qual\w* kit\w*"""
)
_STATUS = any_of(r"\w*status statut etat estado estatus situacion situacao stato")
_OF_AN_ORDER = any_of(
    r"""order job wo mo op oper(ation)? prod(uction)? task desc(ription)? text name header current auftrag vorgang
    ordre of avancement fabrication commande orden ordem pedido produccion producao fabricacion operacion operacao
    a[ct]+ual ordine commessa odp avanzamento lavorazione productie\w* werkorder zlecenia realizacji produkcji"""
)
_TIME = any_of(r"t time \w*zeit temps tps tiempo tempo \w*tijd czas \w*tid doba cas sure")
_NO_WORK = any_of(
    r"""actual real reel\w* ist\w* spent elapsed lead wait\w* queue move down idle start end due max min slack
    (durchlauf|warte|liege|transport|liefer|uhr|start|end|stillstands)zeit (doorloop|wacht|lever|start|eind)tijd
    attente espera attesa entrega livraison consegna dostawy"""
)


class JobVocabulary(Vocabulary):
    def fields_of(self, header: str) -> dict[str, int]:
        if found := super().fields_of(header):
            return found
        words = words_of(header)
        if _has(words, _STATUS) and _has(words, _OF_AN_ORDER) and not is_of_a_part(header):
            return {"status": 1000}
        if _has(words, _COUNT) and not is_of_a_part(header) and not unit_in(header):
            kinds = (("done", _DONE), ("remaining", _LEFT), ("quantity", _ORDERED))
            return next(({field: 1000} for field, pattern in kinds if _has(words, pattern)), {})
        return {}


def _has(words: Iterable[str], pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.fullmatch, words))


def is_of_a_part(header: str) -> bool:
    """Whether it is about the material, the drawing or the scrap, say, rather than the order."""
    return _has(words_of(header), _OF_SOMETHING_ELSE)


def may_be_work(header: str) -> bool:
    """Whether it names some time, and not one that is known to be something else than work."""
    words = words_of(header)
    others = words[:-1] if unit_in(header) else words
    return (_has(words, _TIME) or unit_in(header) is not None) and not _has(others, _NO_WORK)
