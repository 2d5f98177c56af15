"""What a job list can hold, and what it is called in English, German, French, Spanish and Portuguese."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from solver.files.tables.headers import Vocabulary
from solver.files.tables.layout import is_figure
from solver.files.tables.recipe import Recipe

#: With each, the name that a scheduler sees.
FIELDS = {
    "id": "Job id",
    "operation": "Second part of the id",
    "name": "Name",
    "duration": "Duration",
    "setup": "Setup time",
    "quantity": "Quantity",
    "run_time": "Time for each piece",
    "due": "Due",
    "family": "Family",
    "machine": "Machine",
    "due_time": "Due, time of day",
    "release": "Earliest start",
    "release_time": "Earliest start, time of day",
    "weight": "Weight",
    "late_cost": "Late cost",
    "late_penalty": "Penalty if late",
    "shorten_by": "Can be shortened by",
    "shorten_cost": "Cost of time saved",
    "compression_rate": "Compression rate",
    "max_resource": "Max resource",
    "resource_cost": "Resource cost",
    "position": "Pinned place",
    "own_setup": "Own setup",
    "machines": "Can run on",
    "durations": "Duration by machine",
    "order": "Part of order",
    "step": "Step in the order",
    "duration_unit": "Unit of the duration",
    "setup_unit": "Unit of the setup time",
    "run_time_unit": "Unit of the time for each piece",
}
#: The fields that are a time, or a cost for each unit of time.
TIMED = (
    "duration",
    "setup",
    "run_time",
    "due",
    "release",
    "late_cost",
    "shorten_by",
    "shorten_cost",
    "compression_rate",
    "own_setup",
    "durations",
)
MACHINE_FIELDS = ("machine", "machines", "durations")
#: A plan of version 1 has no room for these, so for it they are read only if the user asks.
OF_VERSION_2 = (*MACHINE_FIELDS, "late_penalty", "own_setup", "order", "step")
#: Between the two parts of an id.
ID_JOINT = "-"

#: For rows with the same id: one job if they agree, one job of their summed durations, a job for each row, or
#: one job that can run on any of the rows' machines.
Repeats = Literal["once", "sum", "each", "any"]


@dataclass(frozen=True)
class JobRecipe(Recipe):
    repeats: Repeats | None = None
    machines: bool = False  # add those that the plan lacks


class Entry(NamedTuple):
    row: int  # its number in the file
    values: dict[str, Any]  # by field of a job, for each field that the table has; None where the cell is empty


# A priority is no weight: in some shops 1 is the most urgent. Nor are "Gewicht", "poids" and "peso", which are masses.
VOCABULARY = Vocabulary(
    {
        "id": """job id, id, job, job no, jobnum, manufacturing order, production order, prod order, work order,
            shop order, process order, order no, order id, order, wo, mo, job card, reference, ref, task id, routing no,
            fertigungsauftrag, produktionsauftrag, auftragsnummer, auftragsnr, auftrag, fa, aufnr, ordre fabrication,
            of, ordre travail, ordre, commande, orden fabricacion, orden produccion, orden trabajo, orden, ot,
            ordem producao, ordem fabrico, ordem servico, ordem, pedido, encomenda, task, tache, tarea, tarefa, trabajo,
            trabalho, aufgabe, batch, lot, charge, lote, sales order, so, po, op, job name, task name, no, nr, number,
            nummer, numero, code, codigo, identifier, job index""",
        "operation": """operation no, activity, operation activity, operation id, op no, oprseq, oper, operation, op,
            work order, step, seq, sequence, vorgang, vorgangsnummer, arbeitsgang, avo, vornr, operacion, operacao,
            phase, fase, task id, task, position, pos, line no, order line""",
        "name": """name, job name, description, bezeichnung, designation, descripcion, descricao, nom, nombre, nome,
            task name, material description, product name, item name, part name, part description, item description,
            product description, materialkurztext, artikelbezeichnung, benennung, beschreibung, kurztext, libelle,
            product, item, part, article, artikel, produkt, teil, produit, piece, producto, articulo, pieza, produto,
            artigo, peca, production item, operation short text, title, material""",
        "duration": """duration*, processing time*, expected duration, expected time required, process time*, proc time,
            pt, production time*, machining time*, machine time, operation time, job time, task time, job duration,
            work time, time required, dauer*, bearbeitungszeit*, bearbeitungsdauer, bearbeiten, fertigungszeit,
            produktionszeit, maschinenzeit, vorgabezeit, planzeit, sollzeit, duree*, temps traitement,
            temps fabrication, temps usinage, temps operatoire, temps execution, duracion*, tiempo proceso,
            tiempo procesamiento, tiempo produccion, tiempo fabricacion, tiempo ejecucion, duracao*,
            tempo processamento, tempo processo, tempo producao, tempo execucao, tempo fabricacao, run time, run hours,
            run hrs, prod hours, prod time, work hours, job hours, run, work, laufzeit, processing, estimated time,
            planned time, standard time, time, zeit, temps, tiempo, tempo, hours, hrs, minutes, mins, stunden, minuten,
            heures, horas, minutos, machine hours, dur, p, pj, p time, burst time""",
        "setup": """setup time*, set up time*, setup*, changeover time, changeover*, rustzeit*, ruestzeit*, rusten, tr,
            temps reglage, reglage*, temps preparation, tiempo preparacion, preparacion*, tempo preparacao, preparacao*,
            tempo setup, tiempo setup""",
        "quantity": """quantity, qty, operation quantity, order quantity, order qty, input quantity, qty to manufacture,
            quantity to produce, prod qty, lot size, batch size, pieces, pcs, units, menge, vorgangsmenge,
            auftragsmenge, stuckzahl, stueckzahl, anzahl, losgrosse, quantite, qte, cantidad, cant, quantidade, qtd,
            qtde""",
        "run_time": """time for each piece, time per piece, time per unit, time per part, run time per unit,
            run time per piece, run per unit, run per piece, per piece, per unit, per part, cycle time*, unit time,
            piece time, processing time per unit, stuckzeit*, stueckzeit*, zeit je stuck, zeit pro stuck, te, taktzeit,
            zykluszeit, temps unitaire*, temps cycle, temps par piece, tiempo unitario*, tiempo ciclo, tiempo por pieza,
            tiempo por unidad, tempo unitario*, tempo ciclo, tempo por peca, tempo por unidade""",
        "due": """due, due date*, deadline*, due at, due by, due on, date due, due time, needed on, needed by,
            need date, need by, required date, required by, date required, req date, req by, requested date,
            basic finish date, basic finish, basic fin date, delivery date*, promised date, promise date, ship date,
            delivery, liefertermin*, fallig, faellig, fallig am, falligkeit, faelligkeit, falligkeitsdatum,
            eckendtermin, kundentermin, soll ende, fertigstellungstermin, eckende, endtermin, lieferdatum, termin,
            frist, echeance*, date limite, date livraison, delai, livraison, fecha entrega, fecha limite,
            fecha compromiso, vencimiento*, entrega*, plazo, prazo*, data entrega, data limite, vencimento*,
            latest finish date, dd, d, dj""",
        "due_time": """due time, due time of day, basic finish time, basic fin time, delivery time, latest finish time,
            finish time, eckendzeit, eckende uhrzeit, uhrzeit, heure limite, heure echeance, heure livraison,
            hora entrega, hora limite""",
        "release": """earliest start, release, release date*, release time, ready date, ready time, available from,
            available, arrival time, arrival date, arrival, not before, earliest start date, material available,
            fruhester start, fruehester start, fruhester beginn, freigabe, freigabedatum, verfugbar ab,
            debut au plus tot, disponibilite, date disponibilite, fecha liberacion, liberacion, disponible desde,
            data liberacao, liberacao, r, rj""",
        "release_time": "earliest start time of day, release time, earliest start time, ready time",
        "family": """family, setup family, setup group, product family, part family, job family, changeover group,
            familie, rustfamilie, rustgruppe, ruestgruppe, produktfamilie, teilefamilie, famille, famille produit,
            familia, familia producto, familia produto""",
        "weight": """weight, job weight, weight w j, priority weight, gewichtung, ponderation, ponderacion, ponderacao,
            w, wj""",
        "late_cost": """late cost, late cost per, lateness cost, tardiness cost, late penalty, tardiness penalty,
            verspatungskosten, verzugskosten, cout retard, penalite retard, coste retraso, costo retraso,
            custo atraso""",
        "late_penalty": """penalty if late, penalty when late, missed date penalty, penalty for a missed date,
            one off penalty, fixed late penalty, vertragsstrafe, konventionalstrafe, penalite forfaitaire,
            penalizacion fija, multa por atraso""",
        "own_setup": "own setup",
        "machines": "can run on, eligible machines, allowed machines, possible machines, machines",
        "durations": "duration by machine",
        "order": "part of order",
        "step": "step in the order",
        "shorten_by": "can be shortened by, shorten by, max compression, verkurzbar um",
        "shorten_cost": "cost of time saved, cost of each saved, cost per saved, shorten cost, cost of time saved per",
        "compression_rate": "compression rate",
        "max_resource": "max resource, maximum resource, most resource",
        "resource_cost": "resource cost",
        "position": "pinned place, pinned to place, pinned, pin",
        "duration_unit": "duration unit, time unit, zeiteinheit, unite temps, unidad tiempo, unidade tempo",
        "setup_unit": "setup time unit of meas code, setup time unit, setup unit",
        "run_time_unit": "run time unit of meas code, run time unit, run unit",
        "machine": """machine, work center, work centre, workstation, machine name, machine center, resource, line,
            equipment, arbeitsplatz, maschine, anlage, ressource, poste travail, poste charge, poste, maquina,
            centro trabajo, puesto trabajo, centro trabalho, recurso""",
    }
)


def looks_like_header(cells: Sequence[str]) -> bool:
    """Whether a pasted row names columns, rather than being a job."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if any(map(is_figure, filled)):
        return False
    return VOCABULARY.score(filled) >= 2 or (len(filled) > 1 and bool(VOCABULARY.candidates("duration", filled)))
