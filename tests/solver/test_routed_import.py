"""Orders, routings and work centres from tables. Every fixture is synthetic."""

import shlex

import pytest

from solver.files.export import export_jobs
from solver.files.plan_file import load_plan, save_plan
from solver.plan.edits.editing import with_typed
from solver.plan.loads import loads, totals
from solver.plan.new import new_plan
from tests.solver.importing import INPUTS
from tests.solver.sheets import imported, write_xlsx

TWO_STEPS = {"7": [(10, "Saw"), (20, "Mill")]}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.matchup"


@pytest.mark.parametrize(
    ("source", "routings"),
    [
        ("Order,Activity,Machine,Hours|7,0010,Saw,1|7,0020,Mill,2", TWO_STEPS),
        ("Order,Op,Machine,Hours|７,10,Saw,1|7,20,Mill,2", TWO_STEPS),
        ("Task ID,Order,Step,Machine,Hours|t1,7,10,Saw,1|t2,７,20,Mill,2|t3,8,10,Saw,1|t4,8,20,Mill,2",
         TWO_STEPS | {"8": TWO_STEPS["7"]}),
        ("Order,Step,Machine,Hours|7,Op 10,Saw,1|7,Op 20,Mill,2", TWO_STEPS),
        ("Auftrag;AVO;Arbeitsplatz;Stunden|7;10;Saw;1|;20;Mill;2", TWO_STEPS),
        ("Order,Operation,Sequence,Machine,Hours|7,Cut,10,Saw,1|7,Face,20,Mill,2", TWO_STEPS),
        ("Task ID,Order,Step,Machine,Hours|t1,7,10,Saw,1|t2,7,20,Mill,2", TWO_STEPS),
        ("Operation ID,Job,Sequence,Machine,Hours|92,7,10,Saw,1|91,7,20,Mill,2|93,8,10,Saw,1",
         TWO_STEPS | {"8": [(10, "Saw")]}),
        ("Job,Part,Machine,Hours|7-10,a,Saw,1|7-20,a,Mill,2|8-10,b,Saw,1", TWO_STEPS | {"8": [(10, "Saw")]}),
        ("Order,Line,Op,Machine,Hours|7,1,10,Saw,1|7,1,20,Mill,2|7,2,10,Mill,1",
         {"7-1": TWO_STEPS["7"], "7-2": [(10, "Mill")]}),
        ("Order,Op,Machine,Hours|7,10,Saw,1|7,20,Mill,2|8,10,\"Saw, Mill\",1",
         TWO_STEPS | {"8": [(10, "Saw", "Mill")]}),
        ("Order,Op,Eligible machines,Hours|7,10,\"['Saw', 'Mill']\",1", {"7": [(10, "Saw", "Mill")]}),
    ],
)  # fmt: skip
def test_order_and_step(run, source, routings):
    assert run(source).routings == routings


@pytest.mark.parametrize(
    ("source", "ids"),
    [
        ("Order,Line no,Machine,Hours|7,1,Saw,1|7,2,Mill,2", ["7-1", "7-2"]),
        ("Job,Machine,Part,Hours|J-1,Saw,a,1|J-2,Mill,a,2|J-3,Saw,a,2", ["J-1", "J-2", "J-3"]),
        ("Job,Machine,Part,Hours|7-1,Saw,a,1|7-2,Mill,b,2|8-1,Saw,a,2", ["7-1", "7-2", "8-1"]),
        ("Job,Sales order,Machine,Hours|A,7,Saw,1|B,7,Mill,2", ["A", "B"]),
        ("Job,Sequence,Hours|A,2,1|B,1,2", ["A", "B"]),
    ],
)
def test_what_only_looks_like_a_routing(run, source, ids):
    result = run(source)
    assert (list(result.jobs), result.orders) == (ids, {})


@pytest.mark.parametrize(
    ("source", "proposed", "steps", "other", "otherwise"),
    [
        ("Order,Operation,Hours|7,Cut,1|7,Drill,2|8,Cut,1", "--steps rows", [1, 2, 1], "--steps none", [None] * 3),
        ("Job,Machine,Hours|7-1,Saw,1|7-2,Mill,2|8-1,Saw,1", "--steps ids", [1, 2, 1], "--steps none", [None] * 3),
        ("Order,Machine,Hours|7,Saw,1|7,Mill,2", "--steps rows", [1, 2], "--repeats any", [None]),
        ("Order,Op,Machine,Hours|7,10,Saw,1|7,10,Mill,2", "--repeats any", [10], "--repeats each", [10, 10]),
        ("Order,Op,Hours,Clerk|7,10,1,a|7,10,1,b", "--repeats once", [10], "--repeats each", [10, 10]),
        ("Order,Op,Seq,Hours|7,20,1,1|7,10,2,1", '--column "operation=Op"', [20, 10],
         '--column "operation=Seq"', [1, 2]),
        ("Order,Routing seq,Hours|7,20,1|7,10,2", '--column "operation=Routing seq"', [20, 10], "", []),
        ("Fert-Nr,Op,Hours|7,10,1|7,20,2|8,10,1", '--column "id=Fert-Nr"', [10, 20, 10], "", []),
        ("ID,Parent job ref,Step,Hours|a,7,1,1|b,7,2,2", '--column "order=Parent job ref"', [1, 2],
         '--column "order="', [None] * 2),
        ("Order,Op,Hours|7,10,1|7,20,", "--blank-times zero", [10, 20], "--blank-times bad --skip-bad", [10]),
    ],
)  # fmt: skip
def test_a_doubt_about_a_routing_is_asked_once(run, path, source, proposed, steps, other, otherwise):
    assert run(source).proposed == [proposed] and other.removesuffix(" --skip-bad") in run(source).said
    assert not other or run(source, other).of("step") == otherwise
    first = run(source, proposed, to=path)
    assert first.of("step") == steps and run(source, into=path).jobs == first.jobs


def test_steps_by_rows_keep_their_ids_and_places_as_the_first_ones_finish(run, path):
    run("Order,Machine,Hours|7,Saw,1|7,Mill,2|7,Drill,3|8,Saw,1", "--steps rows", to=path)
    tomorrow = run("Order,Machine,Hours|7,Mill,2|7,Drill,3|9,Saw,1", "--missing remove", path)
    assert list(zip(tomorrow.jobs, tomorrow.of("step"), strict=True)) == [
        ("7 (Mill)", 2),
        ("7 (Drill)", 3),
        ("9 (Saw)", 1),
    ]


def test_an_order_may_come_back_to_a_machine(run):
    result = run("Order,Machine,Hours|7,Mill,1|7,Saw,2|7,Mill,3", "--steps rows")
    assert result.routings == {"7": [(1, "Mill"), (2, "Saw"), (3, "Mill")]}


def test_an_assembly_waits_for_what_goes_into_it(run):
    rows = "|J,0,0,10,1,2027-03-19|J,0,0,20,1,2027-03-19|J,1,0,10,2,2027-03-12|J,2,1,10,3,2027-03-10"
    result = run(f"Job,Assembly,Parent assembly,Op,Hours,Due{rows}")
    assert dict(zip(result.jobs, result.of("after"), strict=True)) == {
        "J-10": ["J/1"],
        "J-20": None,
        "J/1-10": ["J/2"],
        "J/2-10": None,
    }
    assert [order.get("due") for order in result.orders.values()] == ["2027-03-19", None, None]


def test_an_order_is_due_with_its_last_step_and_material_may_be_for_one_step(run):
    result = run("Order,Op,Hours,Due,Material date|7,20,1,2027-03-19,2027-03-10|7,10,1,2027-03-05,")
    assert (result.orders["7"], result.of("release")) == ({"id": "7", "due": "2027-03-19"}, ["2027-03-10", None])


def test_move_times_are_waits_on_the_clock(run):
    assert run("Order,Op,Duration (min),Move time (h),Cooling time (days)|7,10,5,0.5,1|7,20,5,,").of("wait") == [
        1470,
        None,
    ]


def test_a_setup_is_saved_only_by_the_same_part_and_operation(run):
    rows = "|1,10,a,Gears,1,1|1,20,a,Gears,1,1|2,10,a,Gears,1,1|3,10,b,Gears,1,1"
    for header, kinds in (("Colour", [0, 1, 0, 3]), ("Product family", [0, 1, 0, 3]), ("Setup group", [0, 0, 0, 0])):
        families = run(f"Order,Op,Part,{header},Setup (h),Hours{rows}").of("family")
        assert [families.index(family) for family in families] == kinds and all(families)


@pytest.mark.parametrize(
    ("source", "outside", "minutes"),
    [
        ("Order,Op,Work center,Days out,Hours|7,10,Saw,,1|7,20,Plating,2,", ["Plating"], [60, 960]),
        ("Order,Op,Work center,Vendor,Lead days,Hours|7,10,Saw,,,1|7,20,,Acme,2,0", ["Acme"], [60, 960]),
        ("Order,Op,Work center,Vendor,Lead days,Hours|7,10,Saw,,,1|8,10,Saw,Acme,1,0", ["Acme"], [60, 480]),
        ("Order,Op,Outside,Days out,Hours|7,10,no,,1|7,20,yes,1,0", ["Outside"], [60, 480]),
        # These are the whole order's lead time, and the supplier of its material.
        ("Order,Op,Work center,Lead days,Hours|7,10,Saw,20,1|7,20,Inspect,20,0", [], [60, 0]),
        ("Order,Op,Work center,Supplier,Hours|7,10,Saw,Acme,1|7,20,Inspect,Acme,0", [], [60, 0]),
    ],
)
def test_suppliers(run, source, outside, minutes):
    result = run(source, "--shifts two")
    assert [name for name, machine in result.machines.items() if machine.get("unlimited")] == outside
    assert list(result.minutes.values()) == minutes
    assert result.of("machines")[0] and not set(result.of("machines")[0]) & set(outside)


def test_the_machines_of_a_work_centre(run, path):
    source = "Order,Op,Work center,Hours|7,10,Saw,1|7,20,Mill,2|7,30,Paint,8"
    first = run(source, "--centre mill=2 --centre Paint=outside", to=path)
    assert [(name, m.get("work_centre"), m.get("unlimited")) for name, m in first.machines.items()] == [
        ("Saw", None, None),
        ("Mill 1", "Mill", None),
        ("Mill 2", "Mill", None),
        ("Paint", None, True),
    ]
    assert run(source, into=path).plan == first.plan and first.of("machines")[1] == ["Mill"]
    assert list(run(source, "--centre Mill=3 --centre Saw=2", path).machines)[4:] == ["Mill 3", "Saw 2"]
    for flag, cause in (
        ("Mill=1", "already has 2"),
        ("Lathe=2", "not among"),
        ("Mill=0", "must be like"),
        ("Mill=99", "at most 100"),
    ):
        result = run(source, f"--centre {flag}", path)
        assert result.code == 2 and cause in result.said


def test_a_machine_and_its_work_centre_in_two_columns(run):
    result = run("Job,Work center,Machine,Hours|A,Mills,M1,1|B,Mills,M2,1|C,Mills,,1|D,Saw,,1")
    assert {name: m.get("work_centre") for name, m in result.machines.items()} == {
        "M1": "Mills",
        "M2": "Mills",
        "Saw": None,
    }
    assert result.of("machines") == [["M1"], ["M2"], ["Mills"], ["Saw"]]


def test_a_listed_time_is_that_machines_whatever_its_speed():
    plan = imported("Job,Machine,Duration\nA,Saw,10\nB,Mill,10").plan
    plan = plan.replace(
        machines=[machine.replace(speed=2.0 if machine.name == "Saw" else 1.0) for machine in plan.machines]
    )
    plan = imported("Job,Machine,Duration\nA,Saw,30\nB,Mill,30", plan).plan
    assert [dict(job.durations) for job in plan.jobs] == [{"Saw": 30}, {}]


def test_an_update_keeps_what_was_typed_for_an_order():
    text = "Order,Op,Duration,Due\n7,10,5,{}\n8,10,5,{}"
    plan = with_typed(imported(text.format(100, 200)).plan, {"7-10": ["due"]})
    outcome = imported(text.format(150, 250), plan, typed="keep")
    assert ([order.due for order in outcome.plan.orders], outcome.changed) == ([100, 250], {"8-10": ("due",)})


def test_a_job_that_stood_for_its_order_joins_its_routing():
    plan = imported("Order,Duration,Due\n7,5,100\n8,5,200").plan
    outcome = imported("Order,Op,Duration\n7,10,5\n7,20,5\n8,10,6\n9,10,1", plan, "remove")
    assert [(job.id, job.order) for job in outcome.plan.jobs] == [
        ("8", "8"),
        ("7-10", "7"),
        ("7-20", "7"),
        ("9-10", "9"),
    ]
    assert outcome.orders["8"].due == 200


ORDERS = [["Order", "Part", "Qty", "Due"], ["7", "a", 10, "2027-03-19"], ["8", "B", 4, "2027-03-22"]]
ROUTINGS = [["Part", "Op", "Work center", "Setup (min)", "Minutes per piece"], ["b", 10, "Mill", 5, 3]]
ROUTINGS += [["a", 10, "Saw", 15, 1], ["a", 20, "Mill", 30, 2], ["c", 10, "Lathe", 1, 1]]
JOINED = {"7-10": 25, "7-20": 50, "8-10": 17}


def as_text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("routings_first", [False, True])
def test_orders_and_routings_on_two_sheets(run, tmp_path, routings_first):
    first, second = (ROUTINGS, ORDERS) if routings_first else (ORDERS, ROUTINGS)

    def add(book):
        for row in second:
            (book["Other"] if "Other" in book else book.create_sheet("Other")).append(row)

    result = run(book := write_xlsx(tmp_path / "shop.xlsx", first, adjust=add))
    assert (set(result.machines), result.orders["8"]["due"]) == ({"Saw", "Mill"}, "2027-03-22")
    assert result.minutes == run(book, f"--routings {'Sheet' if routings_first else 'Other'}").minutes == JOINED


def test_orders_and_routings_in_two_files(run, tmp_path):
    (routings := tmp_path / "routings.csv").write_text(as_text(ROUTINGS))
    flag, orders = f"--routings {shlex.quote(str(routings))}", as_text(ORDERS).replace("\n", "|")
    assert run(orders, flag).minutes == JOINED
    assert 'row 4, column "Part": has no routing' in run(orders + "|9,z,1,2027-03-22", flag).said
    assert run(orders + "|9,z,1,2027-03-22", f"{flag} --skip-bad").minutes == JOINED
    assert "--join" in run(orders.replace("Part", "Xy"), flag).said
    assert run(orders.replace("Part", "Xy"), f"{flag} --join Xy=Part").minutes == JOINED
    routings.write_text(as_text(ROUTINGS).replace("30,2", "30,soon"))
    assert 'row 2 with row 4 of the routings, column "Minutes per piece"' in run(orders, flag).said
    routings.write_text(as_text(ROUTINGS).replace("Minutes per piece", "Time (min)"))
    assert run(orders, flag).proposed == ['--column "run_time=Time (min)"']
    routings.write_text("Order,Op,Hours\n7,10,1\n7,20,2\n8,10,3")
    assert run(orders, flag).minutes == {"7-10": 60, "7-20": 120, "8-10": 180}


@pytest.mark.parametrize(("suffix", "comma"), [(".xlsx", False), (".csv", False), (".csv", True)])
def test_a_routed_plan_exports_and_reads_back(run, path, tmp_path, suffix, comma):
    run("shop-monday.csv", "--start 2027-01-04T06:00", to=path)
    plan = load_plan(path)
    first, second, *rest = plan.jobs
    odd = [
        first.replace(wait=1.5, release="2027-01-05T09:30", details={"Tool": "=T1"}, family=None),
        second.replace(step=-2.5, after=["WO-26102", "WO-26103"], duration=0.0, setup=None, quantity=None),
        {"id": "alone", "duration": 5.0, "due": "2027-01-09", "weight": 2.0, "pinned_at": "2027-01-06T08:00"},
    ]
    plan = plan.replace(jobs=[*odd, *rest], schedule=None)
    export_jobs(plan, exported := tmp_path / f"jobs{suffix}", decimal_comma=comma)
    other = tmp_path / "again.matchup"
    assert run(exported, to=other).code == 0
    again = load_plan(other)
    assert (again.jobs, again.orders) == (plan.jobs, plan.orders)
    assert {m.name: m.unlimited for m in again.machines} == {m.name: m.unlimited for m in plan.machines}
    assert imported(exported, plan).changed == {}


def test_days_of_a_plan_that_counts_in_days_read_back(run, path, tmp_path):
    plan = imported("Job,Duration,Due\nA,2,2027-03-04", new_plan("days")).plan
    export_jobs(plan, exported := tmp_path / "jobs.csv")
    assert run(exported).minutes == {"A": 2 * 24 * 60}


def test_the_load_is_the_work_that_is_due_against_the_hours_until_then(run, path):
    rows = "|7,10,Saw,6,,2027-03-01|7,20,Mill,8,,2027-03-01|7,30,Paint,0,2,2027-03-01"
    rows += "|8,10,Mill,16,,2027-03-02|9,10,Mill,5,,"
    run(f"Order,Op,Work center,Hours,Days out,Due{rows}", "--start 2027-03-01T08:00 --centre Mill=2", to=path)
    plan = load_plan(path)
    assert totals(plan, plan.ids) == "3 orders, 5 operations, 35 hours of work, and 1 operation outside"
    assert {load.centre: (load.hours, load.share) for load in loads(plan)} == {
        "Saw": (6, 0.75),
        "Mill": (29, 0.75),
        "Paint": (16, None),
    }


def test_an_issued_plan_is_replaced_only_by_force(run, path):
    save_plan(imported(INPUTS / "ops-two-machines.csv").plan.replace(issued=True), path)
    before = path.read_bytes()
    assert "--force" in run("ops-one-machine.csv", to=path).said and path.read_bytes() == before
    assert run("ops-two-machines.csv", into=path, to=path).code == 0 and load_plan(path).issued
    assert run("ops-one-machine.csv", "--force", to=path).code == 0 and not load_plan(path).issued


def test_operation_numbers_that_a_program_wrote_as_fractions(run):
    assert run("Order,Op,Hours|7,10.0,1|7,10.5,1|7,20.0,1").of("id") == ["7-10", "7-10.5", "7-20"]


def test_a_suffix_tells_orders_apart(run):
    result = run("Job,Suffix,Seq,Workcenter,Hours|7,1,10,Saw,1|7,1,20,Mill,2|7,2,10,Saw,1")
    assert result.routings == {"7-1": TWO_STEPS["7"], "7-2": [(10, "Saw")]}


@pytest.mark.parametrize("header", ["Manufacturing Work Center", "Kst"])
def test_a_routing_without_a_known_machine_column_asks_for_the_likely_one(run, header):
    source = f"Order,Op,Colour,{header},Hours|7,10,red,Saw,1|7,20,red,Mill,2|8,10,blue,Saw,1"
    assert run(source).proposed == [f'--column "machine={header}"']


def test_a_time_never_takes_the_setups_unit_in_place_of_its_own(run):
    source = "Job,Qty,Setup,Time unit,Cycle time,Cycle unit|7,120,1,H,30,S"
    assert run(source).minutes == {"7": 120}
    assert "row 3, column \"Cycle unit\": 'P' is not a unit" in run(f"{source}|8,120,1,H,20,P").said


def test_the_machines_time_goes_before_the_operators(run):
    result = run("Job,Qty,Labor hours per piece,Machine hours per piece|7,10,0.1,0.2")
    assert result.minutes == {"7": 120} and 'it may matter: "Labor hours per piece"' in result.said


def test_a_standard_lot_is_no_id(run):
    source = "OP;Operação;Quantidade;Tempo Padrão;Lote Padrão|12301;01;200;1;100|12301;02;200;2;50"
    assert run(source, "--unit hours").minutes == {"12301-01": 120, "12301-02": 480}


def test_accepting_the_guesses_is_giving_the_proposed_flags(run):
    source = "Order,Op,Setup time,Run time,Quantity|7,10,20,1,200|7,20,45,0.5,200"
    assert run(source, "--accept-guesses").jobs == run(source, " ".join(run(source).proposed)).jobs
