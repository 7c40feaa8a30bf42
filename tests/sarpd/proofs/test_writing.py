"""The solver's proofs are verified, which makes the verifier a second guard on the solver."""

import json
import math
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

import sarpd
from sarpd import verifier
from sarpd.bp.routing.recording import Count, Part, Recorder, Witness
from sarpd.methods.proofs import search
from sarpd.methods.proofs.checkable import without_ignored_keys
from tests import edge_cases, hairs
from tests.benchmarks.fleet_design import with_fleets
from tests.oracle import optimum, random_instance, seeds, without_windows
from tests.proofs import any_instance, proven, text_of
from tests.random_fleets import random_fleet
from tests.references import all_wide_cases, awkward_cases

pytestmark = pytest.mark.filterwarnings("ignore::sarpd.InputWarning")


def verified(result, proof):
    """The verdict, which must be what the result has promised."""
    verdict, promised = sarpd.verify(result.instance, proof), result.proof
    assert (verdict.status, verdict.ignored) == (promised.status, promised.ignored)
    if verdict.status != "infeasible":
        assert promised.lower_bound <= verdict.lower_bound <= (result.objective or math.inf)
        is_at_edge = result.instance.name.startswith("at-the-limits") and verdict.message
        assert is_at_edge or verdict.objective == pytest.approx(result.objective)
    return verdict


def some_slow(cases, quick_step):
    return [
        pytest.param(
            case, id=case["instance"]["name"], marks=[pytest.mark.slow] * bool(n % quick_step)
        )
        for n, case in enumerate(cases)
    ]


@seeds(5, 20)
def test_the_optimum_without_the_ignored_keys_is_verified(seed):
    instance = any_instance(seed)
    verdict = verified(*proven(instance))
    best = optimum(without_ignored_keys(instance) if verdict.ignored else instance)
    assert (verdict.lower_bound or 0) <= best
    if not instance.name.startswith("at-the-limits"):  # where the checker is a hair stricter
        found = math.inf if verdict.status == "infeasible" else verdict.lower_bound
        assert found == pytest.approx(best, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("case", some_slow(awkward_cases(), 16))
def test_the_plain_file_verifies_each_awkward_optimum(case):
    proof = proven(sarpd.read(case["instance"]))[1]
    verdict = verifier.verify(json.dumps(case["instance"]), json.dumps(proof))
    assert verdict["status"] == ("infeasible" if case["optimum"] is None else "optimal")
    assert verdict["lower_bound"] == pytest.approx(case["optimum"], abs=1e-5)


@pytest.mark.parametrize("case", some_slow(all_wide_cases()[::7], 8))
def test_the_wider_model_is_verified_unless_a_key_is_ignored(case):
    verdict = verified(*proven(sarpd.read(case["instance"])))
    assert verdict.status != "bound" or verdict.ignored
    assert case["optimum"] is None or verdict.lower_bound <= case["optimum"] + 1e-6


@pytest.mark.parametrize(
    "name",
    [
        "thesis/20_5_10_8-20",
        "sacramento/12.10.1",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("thesis/50_20_10_8-20", "thesis/50_0_50_25-30", "sacramento/50.20.1")
        ),
    ],
)
def test_a_sample_of_the_benchmarks_is_verified(name):
    assert verified(*proven(sarpd.read(name))).status == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("whole_routes", [False, True])
def test_each_kind_of_branch_gives_the_promised_bound(whole_routes, monkeypatch, tmp_path):
    """On 411, arcs are removed for a horizon that labeling does not track."""
    monkeypatch.setattr(search, "suits_whole_routes", lambda _: whole_routes)
    settings = sarpd.Settings(search=sarpd.SearchSettings(subset_row_cuts=False))
    path, kinds = tmp_path / "proof.json", set()
    for seed in (2, 3, 6, 8, 14, 15, 25, 33, 34, 56, 229, 411):
        instance = (
            random_fleet(seed, 12) if seed % 4 else without_windows(random_instance(seed, 12))
        )
        instance, work = without_ignored_keys(instance), 0.3 if seed % 2 else 0.12
        verified(sarpd.solve(instance, proof=path, settings=settings, work_limit=work), path)
        tree = json.loads(path.read_text())["tree"]
        kinds |= {
            (each["kind"], "type" in each) for node in tree for each in node.get("branch", ())
        }
    assert kinds >= {(0, False), (1, False), (2, False), (0, True) if whole_routes else (3, False)}


def test_a_mixed_fleet_is_verified():
    assert verified(*proven(with_fleets(sarpd.read("thesis/20_5_10_8-20")))).status == "optimal"


@seeds(2, 8)
def test_full_fleets_and_whole_costs_are_verified(seed):
    instance = (edge_cases.tight_fleet, edge_cases.sparse_roads)[seed % 2](seed)
    assert verified(*proven(instance)).status in ("optimal", "infeasible")


@pytest.mark.parametrize("hair", hairs.HAIRS)
def test_a_large_penalty_on_a_hair_gives_no_false_bound(hair):
    assert verified(*proven(hair(1e6))).lower_bound <= optimum(hair(1e6))


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"vehicle.count": 0}, "infeasible"),
        ({"vehicle.min_count": 7}, "infeasible"),
        ({"vehicle.parcel_capacity": 0}, "infeasible"),
        ({"horizon": 1}, "infeasible"),
        ({"vehicle.shift": [500, 600]}, "infeasible"),
        ({"parcels": []}, "optimal"),
        ({"parcels": [], "vehicle.min_count": 1}, "infeasible"),
        ({"vehicle.count": 0, "parcels.unserved_penalty": 2}, "optimal"),
        ({"vehicle.fixed_cost": 1000}, "optimal"),
        ({"vehicle.cost_per_distance": 0, "drone.cost_per_distance": 0}, "optimal"),
        ({"vehicle.cost_per_distance": 1e-9, "drone.cost_per_distance": 1e-10}, "optimal"),
        ({"vehicle.cost_per_distance": 1e12}, "optimal"),
        ({"horizon": 1e12}, "optimal"),
    ],
    ids=str,
)
def test_odd_instances_are_verified(changes, status):
    assert verified(*proven(sarpd.read("sacramento/6.10.1", vary=changes))).status == status


@pytest.mark.parametrize(
    ("name", "work", "least_share"),
    [
        ("sacramento/50.30.1", 0, 0.05),
        pytest.param("sacramento/100.30.1", 1, 0.8, marks=pytest.mark.slow),
    ],
)
def test_a_stopped_run_writes_the_bound_that_it_can_prove(name, work, least_share, tmp_path):
    instance, path = sarpd.read(name), tmp_path / "proof.json"
    result = sarpd.solve(instance, work_limit=work, proof=path)
    verdict = verified(result, path)
    assert (result.stopped_by, verdict.status) == ("work_limit", "bound")
    assert verdict.lower_bound > least_share * (result.objective or 20)
    text = path.read_text()
    sarpd.solve(instance, work_limit=work, proof=path)
    assert path.read_text() == text


@pytest.mark.slow
def test_arcs_take_over_where_labeling_is_beyond_the_verifier(monkeypatch, tmp_path):
    monkeypatch.setattr(search, "_MOST_STEPS", 10)
    result = sarpd.solve(sarpd.read("thesis/12_0_12_6-10"), proof=tmp_path / "proof.json")
    assert (result.status, verified(result, result.proof.file).status) == ("optimal", "bound")
    assert json.loads((tmp_path / "proof.json").read_text())["tree"][-1]["leaf"] == "arcs"


@pytest.mark.slow
def test_a_tree_that_is_too_large_for_a_file_is_cut_back(monkeypatch, tmp_path):
    instance, path = sarpd.read("sacramento/20.20.2"), tmp_path / "proof.json"
    sarpd.solve(instance, proof=path)
    monkeypatch.setattr(verifier, "MOST_BYTES", path.stat().st_size - 1)
    result = sarpd.solve(instance, proof=path)
    assert path.stat().st_size <= verifier.MOST_BYTES
    assert 0.9 * result.objective < verified(result, path).lower_bound < 0.99999 * result.objective


def test_a_proof_that_cannot_be_written_does_not_cost_the_plan(tmp_path):
    (folder := tmp_path / "gone").mkdir()
    with pytest.raises(sarpd.InputError, match="cannot be written") as raised:
        sarpd.solve(
            sarpd.read("sacramento/6.5.1"),
            proof=folder / "proof.json",
            on_progress=lambda _: shutil.rmtree(folder, ignore_errors=True),
        )
    assert raised.value.partial_result.status == "optimal"


def test_a_record_gives_the_smallest_tree_for_its_bound():
    def part(bound, *children):
        witness = None if bound is None else Witness(bound, *[None] * 5)
        return Part(Count(0, False, 0), witness, children)

    recorder = Recorder(0)
    recorder.parts = [part(1, 1, 2), part(2, 3, 4), part(5, 5, 6), part(4), part(3)]
    recorder.parts += [part(None), part(9)]
    assert [recorder.bound(depth) for depth in (0, 1, 2)] == [1, 2, 3]
    assert [part.own_bound for part, _ in recorder.smallest_tree(3)] == [1, 2, 4, 3, 5]


def test_the_file_runs_alone(tmp_path):
    instance = sarpd.read("thesis/6_2_2_2-5")
    shutil.copy(verifier.__file__, tmp_path)
    (tmp_path / "instance.json").write_text(text_of(instance))
    result = sarpd.solve(instance, proof=tmp_path / "proof.json")

    def run_alone(*files):
        command = [sys.executable, "-I", "-S", "verifier.py", *files]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        return done.returncode, json.loads(done.stdout)

    status, verdict = run_alone("instance.json", "proof.json")
    assert (status, verdict["status"]) == (0, "optimal")
    assert verdict["lower_bound"] == pytest.approx(result.objective)
    status, verdict = run_alone("instance.json", "instance.json")
    assert (status, verdict["status"], verdict["lower_bound"]) == (2, "refused", None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tolls": 1}, "does not know the key 'tolls'"),
        ({"horizon": -1}, "horizon must be a number from 0"),
        ({"time_windows": "firm"}, "time_windows must be in"),
        ({"parcels": [{"at": [0, 0], "vehicles": ["van"]}]}, "vehicles names an unknown type"),
    ],
)
def test_an_instance_is_refused_by_the_name_of_its_key(change, message):
    content = json.loads(text_of(sarpd.read("sacramento/6.5.1"))) | change
    with pytest.raises(verifier.Refusal, match=message):
        verifier.verify(json.dumps(content), "{}")


def test_clock_times_are_read():
    content = json.loads(text_of(sarpd.read("thesis/6_2_2_2-5")))
    content |= {"depot_opens": "00:05", "horizon": "8:00"}
    content["parcels"][0]["window"] = ["1:00", "01:15"]
    proof = proven(sarpd.read(content))[1]
    assert verifier.verify(json.dumps(content), json.dumps(proof))["status"] == "optimal"


def test_what_cannot_be_verified_is_refused_before_the_search(tmp_path):
    instance, path = sarpd.read("sacramento/6.5.1"), tmp_path / "proof.json"
    on_earth = replace(instance, drone=None, vehicle=replace(instance.vehicle, metric="haversine"))
    for given, options, message in [
        (on_earth, {}, "metric must be in .* not 'haversine'"),
        (instance, {"method": "milp"}, "needs the method bp"),
        (instance, {"route_rule": lambda _: 0}, "with route_rule"),
        (instance, {"fixed_routes": [[1]]}, "with fixed_routes"),
        (instance, {"plugins": [sarpd.Plugin()]}, "with plugins"),
        (instance, {"proof": True}, "must be the path"),
        (instance, {"proof": tmp_path / "no" / "proof.json"}, "folder does not exist"),
        (sarpd.read("rural-bus/a_10_20"), {}, "proofs are for the SARP-D"),
    ]:
        with pytest.raises(sarpd.InputError, match=message):
            sarpd.solve(given, **{"proof": path} | options)
    assert not path.exists()


def test_the_commands_write_and_verify(run):
    status, out, _ = run("solve thesis/6_2_2_2-5 --eta 0 --proof p.json -o result.json")
    assert (status, "Proof        p.json, optimal, lower bound" in out) == (0, True)
    saved = sarpd.load_result("result.json")
    assert "Verified     optimal" in run("verify thesis/6_2_2_2-5 --eta 0 p.json")[1]
    verdict = json.loads(run("verify thesis/6_2_2_2-5 --eta 0 p.json --json")[1])
    assert saved.proof.lower_bound <= verdict["lower_bound"] <= saved.objective

    out = run("check thesis/6_2_2_2-5 result.json --bound --proof q.json --json")[1]
    assert json.loads(out)["proof"]["status"] == "optimal"
    assert "no plan is confirmed" in run("verify thesis/6_2_2_2-5 --vary horizon=99 q.json")[1]

    assert run("solve thesis/6_2_2_2-5 --vehicles 0 --proof none.json")[0] == 1
    status, out, _ = run("verify thesis/6_2_2_2-5 --vehicles 0 none.json --json")
    assert (status, json.loads(out)["lower_bound"]) == (1, None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check thesis/6_2_2_2-5 plan.json --proof p.json", "--proof needs --bound"),
        ("check thesis/6_2_2_2-5 plan.json --bound --proof plan.json", "named twice"),
        ("solve thesis/6_2_2_2-5 --proof p.json -o p.json", "named twice"),
        ("verify thesis/6_2_2_2-5 p.json", "p.json: cannot be read"),
    ],
)
def test_the_commands_name_a_mistake(run, line, message):
    status, _, error = run(line)
    assert (status, message in error) == (2, True)


@pytest.mark.slow
def test_a_finished_checkpoint_and_a_second_thread_still_give_a_proof(tmp_path):
    instance, path = sarpd.read("sacramento/12.10.1"), tmp_path / "proof.json"
    sarpd.solve(instance, checkpoint=tmp_path / "saved")
    for options in ({"checkpoint": tmp_path / "saved"}, {"threads": 2}):
        assert verified(sarpd.solve(instance, proof=path, **options), path).status == "optimal"
