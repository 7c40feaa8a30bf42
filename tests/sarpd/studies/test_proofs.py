"""Studies that write proofs, and the marks in the table of best known values."""

import csv
import json

import pytest

import sarpd
from sarpd.studies import best_known
from sarpd.studies.known_values import read_table
from sarpd.studies.published import DATA

NAME = "thesis/6_2_2_2-5"
TABLE = """# sarpd-best-known/1
instance,eta,windows,endurance,other,best,bound,proven,published,plan
thesis/6_2_2_2-5,0,hard,30,window_width=60 draw=2,99,,0,,
thesis/6_2_2_2-5,2,soft,30,,99,,0,,
thesis/10_3_4_3-5,0,hard,30,,99,,0,,
"""


def rows_in(folder):
    return list(csv.DictReader((folder / "best_known.csv").read_text().splitlines()[1:]))


def test_a_batch_keeps_a_proof_of_each_run_and_the_table_verifies_them(tmp_path, command):
    frame = sarpd.batch(NAME, tmp_path, variations=[{}, {"vehicles": 0}], proof=True).to_frame()
    assert list(frame["Proof"]) == ["optimal", "infeasible"]
    path = tmp_path / "proofs" / frame["Run file"][0]
    assert sarpd.verify(sarpd.read(NAME), path).lower_bound >= frame["Proof's bound"][0]
    assert sarpd.load_result(tmp_path / "runs" / path.name).proof.file == f"proofs/{path.name}"

    assert "1 bounds verified" in command("best-known", tmp_path, "--out", tmp_path / "a")[1]
    (row,) = rows_in(tmp_path / "a")
    assert (row["verified"], row["verified_bound"]) == ("1", row["bound"])

    # The mark is what the verifier finds, whatever the run's file says.
    proof = json.loads(path.read_text())
    path.write_text(json.dumps(proof | {"tree": [{"leaf": "arcs", "served": [1] * 7}]}))
    command("best-known", tmp_path, "--out", tmp_path / "b")
    assert "verified" not in rows_in(tmp_path / "b")[0]
    out = command("best-known", tmp_path, "--merge", "--out", tmp_path / "a")[1]
    assert out.endswith("proofs verified for 1, of which 1 below the table's mark\n")
    assert rows_in(tmp_path / "a") == [row]

    path.unlink()
    assert "cannot be read" in command("best-known", tmp_path, "--out", tmp_path / "c")[2]


@pytest.mark.slow
def test_a_lost_proof_is_written_again(tmp_path, command):
    line = "batch", NAME, "--out", tmp_path / "study", "--proof", tmp_path / "kept", "-q"
    assert command(*line)[0] == 0
    (path,) = (tmp_path / "kept").iterdir()
    text = path.read_text()
    path.unlink()
    command(*line)
    assert path.read_text() == text


@pytest.mark.slow
def test_a_published_table_gets_proofs_of_its_exact_runs(tmp_path, command):
    line = "reproduce", "3.8", "--max-stops", 6, "--runs", 1, "--out", tmp_path, "--proof", "-q"
    code, out, _ = command(*line)
    runs = [path.name for path in tmp_path.glob("runs/*.bp.*")]
    assert (code, sorted(runs)) == (0, sorted(path.name for path in tmp_path.glob("proofs/*")))
    assert f"Of those, {len(runs)} prove the optimum" in " ".join(out.split())
    assert runs


@pytest.mark.slow
def test_one_command_makes_the_tables_proofs(tmp_path, command):
    (tmp_path / "best_known.csv").write_text(TABLE)
    code, out, _ = command("best-known", "--prove", "--only", "thesis/6_*", "--out", tmp_path, "-q")
    assert (code, "proofs verified for 2, of which 0 below" in out) == (0, True)
    assert [row["verified"] for row in rows_in(tmp_path)] == ["1", "1", "0"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"batch --proof {NAME} {NAME}", "put --proof after the instances"),
        (f"batch {NAME} --method alns --proof", "a proof needs the method bp"),
        ("batch rural-bus/a_10_20 --proof", "proofs are for the SARP-D"),
        ("reproduce bus-freight:example --proof", "this table has no such run"),
        ("best-known --prove --only nothing", "no row of the table matches nothing"),
        ("best-known study --jobs 2", "need --prove"),
    ],
)
def test_a_mistake_is_named_before_any_run(tmp_path, command, line, message):
    code, _, error = command(*line.split(), "--out", tmp_path)
    assert (code, message in error, list(tmp_path.iterdir())) == (2, True, [])


def test_each_kind_of_row_leads_back_to_its_instance():
    table = read_table(DATA / "best_known.csv")
    for subject in {each.other: each for each in table}.values():
        assert best_known._subject(best_known._case(subject)) == subject
    assert all(values.verified_bound <= values.bound for values in table.values())
