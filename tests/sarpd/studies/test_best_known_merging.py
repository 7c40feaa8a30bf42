import json
import re
import shutil

import pytest

import sarpd
from sarpd.studies.best_known import shipped_table, write_best_known
from sarpd.studies.known_values import read_table, table_text
from sarpd.studies.published import DATA
from tests.references import REFERENCE

HEAD = (
    "# sarpd-best-known/1\ninstance,eta,windows,endurance,other,best,bound,proven,published,plan\n"
)
SUBJECT = "thesis/6_2_2_2-5,2,soft,30,"
BYSTANDER = "thesis/10_3_4_3-5,0,hard,30,draw=2,9.000001,1.098210,0,,\n"
SAVED_STUDY = REFERENCE / "formats-1" / "study"
NO_PLAN = {"status": "unknown", "objective": None, "routes": []}


@pytest.fixture(scope="module")
def optimal():
    result = sarpd.solve(sarpd.read("thesis/6_2_2_2-5"))
    return result.to_dict() | {"case": "6_2_2_2-5", "lower_bound": result.objective}


@pytest.fixture
def merge(tmp_path, optimal):
    """Merge results, each a change to the optimal one, into a table. Returns the new rows."""

    def merged(rows, *changes):
        table, lines = tmp_path / "best_known.csv", tmp_path / "lines.jsonl"
        table.write_text(HEAD + rows)
        lines.write_text("".join(json.dumps(optimal | change) + "\n" for change in changes))
        try:
            write_best_known([lines], tmp_path, merge=True)
        except sarpd.InputError:
            assert table.read_text() == HEAD + rows
            raise
        return table.read_text().removeprefix(HEAD)

    return merged


@pytest.mark.parametrize(
    ("old", "change", "new"),
    [
        ("99.000000,2.000000,0", {"lower_bound": 1}, "{cost},2.000000,0"),
        ("2.500000,1.000000,0", {"lower_bound": 2}, "2.500000,2.000000,0"),
        ("2.500000,,0", {"lower_bound": 2.4999999} | NO_PLAN, "2.500000,2.499999,1"),
        ("0.100000,,0", {"lower_bound": 0.0999999} | NO_PLAN, "0.100000,0.099999,0"),
        ("1.098211,1.098210,1", {"lower_bound": None}, "1.098211,1.098210,1"),
        ("99.000000,{floor},0", {"lower_bound": None}, "{cost},{floor},1"),
        ("{cost},1.000000,0", {}, "{cost},{floor},1"),
    ],
)
def test_the_better_plan_and_the_higher_bound_are_kept(merge, optimal, old, change, new):
    cost = optimal["objective"]
    numbers = {"cost": f"{cost:.6f}", "floor": f"{int(cost * 1e6) / 1e6:.6f}"}
    rows = merge(f"{SUBJECT},{old.format(**numbers)},,\n{BYSTANDER}", change)
    assert rows == f"{SUBJECT},{new.format(**numbers)},,\n{BYSTANDER}"


@pytest.mark.parametrize(
    ("old", "change", "message"),
    [
        ("2.000000,1.000000", {"lower_bound": 2.1}, "a result has the bound 2.1, the table a plan"),
        ("99.000000,98.000000", {}, "the table has the bound 98, a result a plan"),
        ("99.000000,", NO_PLAN | {"status": "infeasible"}, "a result has the bound inf"),
    ],
)
def test_a_bound_above_a_known_plan_is_refused(merge, old, change, message):
    with pytest.raises(sarpd.InputError, match=f"thesis/6_2_2_2-5: {message}"):
        merge(f"{SUBJECT},{old},0,,\n", change)


def test_a_bound_above_a_published_plan_is_refused(merge):
    with pytest.raises(sarpd.InputError, match=r"a publication a plan of cost 1\.09821"):
        merge(
            "sacramento/6.5.1,0,hard,30,,2,,0,,\n", NO_PLAN | {"case": "6.5.1", "lower_bound": 1.1}
        )


def test_each_variation_has_one_row_however_it_is_spelt(merge):
    def solved(label, **options):
        result = sarpd.solve(sarpd.read("thesis/6_2_2_2-5", **options))
        return result.to_dict() | {"case": f"6_2_2_2-5 {label}"}

    rows = merge("", solved("window_width=60", window_width=60), {})
    rows = merge(
        rows,
        solved("penalty_factor=1 window_width=60.0", window_width=60),
        solved("window_width=15"),
        solved("window_width=None eta=None", window_width=None, eta=None),
        solved("penalty_factor=0.05", penalty_factor=0.05),
    )
    others = [row.split(",")[4] for row in rows.splitlines()]
    assert others == ["", "penalty_factor=0.05", "window_width=60", "window_width=none"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (f"{SUBJECT},nan,,0,,\n", "row 4: best"),
        (f"{SUBJECT},1.098.211,,0,,\n", "row 4: best"),
        (f"{SUBJECT},-1,,0,,\n", "row 4: best must be at least 0"),
        (f"{SUBJECT},9,,2,,\n", "row 4: proven must be yes or no"),
        (f"{SUBJECT},9,,0,,other.json\n", "row 4: plan must be empty or"),
        (f"{SUBJECT},9\n", "row 4: proven must be"),
        (f"{SUBJECT},9,,0,,,mine\n", "row 4: 'mine' is in no column of this table"),
        ("town,2,soft,30,,9,,0,,\n", "row 4: town .* is no built-in instance"),
        (f"{SUBJECT.replace('soft', 'Soft')},9,,0,,\n", "row 4: .* as this table spells them"),
        (BYSTANDER, "row 4: .* is listed twice"),
        ("sacramento/6.5.1,0,hard,30,,1,,0,,plans/sacramento-6.5.1.json\n", "cannot be read"),
    ],
)
def test_a_damaged_table_is_refused(merge, row, message):
    with pytest.raises(sarpd.InputError, match=message):
        merge(BYSTANDER + row, {})


def test_a_better_plan_replaces_the_file_and_a_worse_one_does_not(merge, tmp_path):
    name, path = "sacramento/20.10.4", tmp_path / "plans" / "sacramento-20.10.4.json"
    best = json.loads((DATA / "plans" / path.name).read_text())
    good = {"case": "20.10.4", "status": "feasible", "lower_bound": None}
    good |= {key: best[key] for key in ("objective", "routes")}
    routes = [{"stops": [stop]} for stop in range(1, 21)]
    cost = sarpd.check(sarpd.read(name), {"routes": routes}).objective
    poor = good | {"objective": cost, "routes": routes}

    rows = merge(merge("", poor), good)
    assert rows.endswith(f",plans/{path.name}\n")
    assert merge(rows, poor) == rows
    assert json.loads(path.read_text())["routes"] == best["routes"]
    path.write_text(json.dumps({"routes": routes}))
    with pytest.raises(sarpd.InputError, match="not a feasible plan of cost"):
        merge(rows, good)


def test_the_shipped_table_is_written_back_as_it_is_read():
    assert table_text(read_table(DATA / "best_known.csv")) == shipped_table()


def test_a_merge_into_a_new_folder_starts_from_the_shipped_table(tmp_path, command):
    (run_file,) = SAVED_STUDY.glob("runs/*")
    code, output, _ = command("best-known", run_file, "--merge", "--out", tmp_path)
    assert code == 0
    assert output.endswith("; 0 new, 0 with a better plan, 0 with a higher bound\n")
    for path in (DATA / "best_known.csv", *DATA.glob("plans/*")):
        assert (tmp_path / path.relative_to(DATA)).read_text() == path.read_text()


def test_what_cannot_be_merged_says_why(tmp_path, command):
    result = shutil.copy(SAVED_STUDY.parent / "result.json", tmp_path)
    (tmp_path / "best_known.csv").write_text(HEAD)
    assert "use `sarpd batch`" in command("best-known", result, "--merge", "--out", tmp_path)[2]
    assert "--merge needs" in command("best-known", "--merge")[2]
    (tmp_path / "best_known.csv").write_text(HEAD.replace("/1", "/2"))
    assert "first line must be" in command("best-known", result, "--merge", "--out", tmp_path)[2]


@pytest.mark.parametrize(
    ("separator", "mark", "encoding", "quote"),
    [(",", ".", "utf-8-sig", ""), (";", ",", "cp1252", ""), ("\t", ".", "utf-16", '"')],
)
def test_a_spreadsheet_may_save_the_table_again(tmp_path, separator, mark, encoding, quote):
    def saved(cell):
        is_decimal = re.fullmatch(r"\d+\.\d+", cell)
        return f"{float(cell):.12g}".replace(".", mark) if is_decimal else quote + cell + quote

    rows = [line.split(",") for line in shipped_table().splitlines()] + [[""]]
    lines = (separator.join(map(saved, row + [""] * (13 - len(row)))) for row in rows)
    (tmp_path / "again.csv").write_text("\r\n".join(lines), encoding, newline="")
    assert table_text(read_table(tmp_path / "again.csv")) == shipped_table()
