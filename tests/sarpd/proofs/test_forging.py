"""Whatever is done to a proof, it gets a valid bound or a refusal."""

import json
import math
import random
import runpy
from copy import deepcopy
from dataclasses import asdict, replace

import pytest

import sarpd
from sarpd import verifier
from sarpd.instances.readers.json_format import instance_from_dict
from tests.oracle import optimum, seeds
from tests.proofs import any_instance, proven, text_of

pytestmark = pytest.mark.filterwarnings("ignore::sarpd.InputWarning")

ODD_VALUES = (None, True, -1, 0, 1, 2, 10**18, -(10**18), 2**63, 10**49, 10**200, 0.5, math.nan)
ODD_VALUES += ("", "arcs", "routes", "earn", "\ud800", [], [0], [[]], [None], {}, {"kind": 0})


def places(value):
    """Each container in it, with each of its keys."""
    if isinstance(value, dict | list):
        for key in list(value if isinstance(value, dict) else range(len(value))):
            yield value, key
            yield from places(value[key])


def change_a_number(proof, chance):
    numbers = [(at, key) for at, key in places(proof) if type(at[key]) is int]
    at, key = chance.choice(numbers)
    more = chance.choice([1, -1, 1, 2]) * (1 if abs(at[key]) < 1000 else abs(at[key]) // 7)
    at[key] = chance.choice([at[key] + more, at[key] + more, -at[key], 2 * at[key], 0])


def scale_the_duals(proof, chance):
    factor = chance.choice([1.0001, 1.01, 1.3, 1000])
    for node in proof["tree"]:
        for key in filter(node.get, chance.sample(["served", "balanced", "branches"], 2)):
            node[key] = [int(dual * factor) for dual in node[key]]


def drop_a_part(proof, chance):
    if parts := proof.get(chance.choice(["tree", "tree", "cuts", "plan", "labeling"])):
        del parts[chance.randrange(len(parts))]


def keep_one_leaf(proof, chance):
    leaves = [node for node in proof["tree"] if "leaf" in node]
    proof["tree"] = [leaf | {"branches": None} for leaf in chance.sample(leaves, len(leaves))[:1]]


def swap_two_nodes(proof, chance):
    if tree := proof["tree"]:
        one, other = (chance.randrange(len(tree)) for _ in range(2))
        tree[one], tree[other] = tree[other], tree[one]


def price_the_other_way(proof, chance):
    proof.setdefault("labeling", [{}])
    for node in proof["tree"]:
        node |= {"leaf": chance.choice(["arcs", "routes"])} if "leaf" in node else {}


def put_in_nonsense(proof, chance):
    at, key = chance.choice(list(places(proof)))
    at[key] = deepcopy(chance.choice(ODD_VALUES))


FORGERIES = (change_a_number, change_a_number, scale_the_duals, drop_a_part, keep_one_leaf)
FORGERIES += (swap_two_nodes, price_the_other_way)


def is_accepted(instance, proof, best):
    """It fails if the verdict is false. `best` is the optimum."""
    try:
        verdict = sarpd.verify(instance, proof)
    except sarpd.InputError:
        return False
    if verdict.status == "infeasible":
        assert best == math.inf
    else:
        assert verdict.lower_bound <= best
        assert verdict.objective is None or verdict.objective >= best * (1 - 1e-9)
        assert verdict.status == "bound" or verdict.objective <= best * (1 + 1.001e-6)
    return True


def forged(proof, chance, forgeries=FORGERIES):
    proof = deepcopy(proof)
    for forge in chance.choices(forgeries, k=chance.choice([1, 1, 2, 4])):
        forge(proof, chance)
    return proof


@seeds(3, 10)
def test_a_forged_proof_never_passes_the_optimum(seed):
    instance, chance = any_instance(seed), random.Random(seed)
    proof, best = proven(instance)[1], optimum(instance)
    assert is_accepted(instance, proof, best)
    assert sum(is_accepted(instance, forged(proof, chance), best) for _ in range(20)) >= 3


@pytest.mark.slow
def test_a_forged_tree_never_passes_the_optimum():
    instance, chance = sarpd.read("sacramento/20.20.2"), random.Random(0)
    result, proof = proven(instance)
    best = result.objective
    assert len(proof["tree"]) > 1
    assert len(proof["cuts"]) > 3
    assert sum(is_accepted(instance, forged(proof, chance), best) for _ in range(40)) >= 3
    for place in range(len(proof["tree"]))[:5]:
        tree = proof["tree"][:place] + proof["tree"][place + 1 :]
        assert not is_accepted(instance, proof | {"tree": tree}, best)


def easier(instance, chance):
    """The same stops under rules that allow more, or cost less."""
    vehicle, drone = instance.vehicle, instance.drone
    parcels = [replace(each, window=None, drone=each.drone or True) for each in instance.parcels]
    changes = [
        {"horizon": instance.horizon + 100},
        {"time_windows": "soft", "max_intermediate_stops": None},
        {"round_times": "none"},
        {"parcels": parcels},
        {"parcels": [replace(each, unserved_penalty=0.3) for each in instance.parcels]},
        {"passengers": [replace(each, delay_penalty=0) for each in instance.passengers]},
        {"vehicle": replace(vehicle, count=None, min_count=0, fixed_cost=0)},
        {"vehicle": replace(vehicle, cost_per_distance=vehicle.cost_per_distance * 0.99)},
        {"vehicle": replace(vehicle, returns=False, service_time=0)},
        {"drone": drone and replace(drone, endurance=99, cost_per_distance=0)},
        {"drone": drone and replace(drone, lands_alone_at_depot=True, ready_at_depot=True)},
    ]
    return [replace(instance, **change) for change in chance.sample(changes, 2)]


@seeds(0, 3)
def test_a_proof_of_another_instance_never_passes_the_optimum(seed):
    instance = any_instance(seed)
    proof = proven(instance)[1]
    for other in easier(instance, random.Random(seed)):
        assert is_accepted(other, proof, optimum(other))
    is_accepted(any_instance(seed + 10), proof, optimum(any_instance(seed + 10)))


@seeds(2, 6)
def test_nonsense_is_refused_alike_by_the_file_and_its_compiled_copy(seed):
    instance, chance = any_instance(seed), random.Random(seed)
    proof, best, refused = proven(instance)[1], optimum(instance), 0
    for _ in range(30):
        odd = forged(proof, chance, [put_in_nonsense])
        try:
            plain = verifier.verify(text_of(instance), json.dumps(odd))
        except verifier.Refusal:
            refused += 1
            assert not is_accepted(instance, odd, best)
        else:
            assert is_accepted(instance, odd, best)
            assert asdict(sarpd.verify(instance, odd)) == plain | {"ignored": (*plain["ignored"],)}
    assert refused


@seeds(1, 3)
def test_damaged_files_raise_nothing_but_a_refusal(seed):
    instance, chance = any_instance(seed), random.Random(seed)
    texts = [text_of(instance).encode(), json.dumps(proven(instance)[1]).encode()]
    refused = 0
    for turn in range(80):
        given, which = list(texts), turn % 2
        start = chance.randrange(len(given[which]))
        filler = chance.choice([b"", b"-", b"e9", b"[", b'"', b"\xff", b"null", b",0", b"9" * 30])
        given[which] = given[which][:start] + filler + given[which][start + chance.randrange(3) :]
        if turn % 4 == 2:
            given[0] = json.dumps(forged(json.loads(texts[0]), chance, [put_in_nonsense]))
        try:
            verdict = verifier.verify(*given)
        except verifier.Refusal:
            refused += 1
        else:
            assert not which or (verdict["lower_bound"] or 0) <= optimum(instance)
    assert refused > 20


def test_duals_that_would_take_long_to_price_get_a_weak_bound_at_once():
    instance = sarpd.read("thesis/20_0_20_10-10")
    leaf = {"leaf": "routes", "served": [0] + [1000] * 20}
    proof = {"format": "sarpd-proof/1", "decimals": 0, "labeling": [{}], "tree": [leaf]}
    assert sarpd.verify(instance, proof).lower_bound == 0


LEAF, BRANCH = {"leaf": "arcs"}, {"branch": [{"kind": 0}], "at_most": 0}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "sarpd-proof/2"}, "this is no sarpd-proof/1"),
        ({"lower_bound": 99}, "does not know the key 'lower_bound'"),
        ({"tree": []}, "lacks a leaf"),
        ({"tree": [BRANCH, LEAF]}, "lacks a leaf"),
        ({"tree": [LEAF, LEAF]}, "goes on after its last leaf"),
        ({"tree": [BRANCH] * 1001}, "deeper than 1000"),
        (
            {"tree": [BRANCH, LEAF | {"branches": [-1]}, LEAF]},
            "a dual must be a whole number from 0",
        ),
        ({"tree": [LEAF | {"cuts": [[0, -1]]}]}, "a dual must be a whole number from 0"),
        ({"tree": [LEAF | {"cuts": [[0, 1]]}], "cuts": [{"rule": "earn"}]}, "rule must be in"),
        ({"tree": [LEAF | {"served": [1]}]}, "served must be a list of 6"),
        ({"decimals": 31}, "decimals must be a whole number from 0 to 30"),
    ],
)
def test_a_refusal_names_its_cause(change, message):
    proof = {"format": "sarpd-proof/1", "decimals": 6, "cuts": [{"rule": "most_routes"}]}
    with pytest.raises(sarpd.InputError, match=message):
        sarpd.verify(any_instance(0), proof | {"tree": [LEAF]} | change)


@pytest.mark.parametrize(
    "text",
    ["", "[" * 100_000, '{"format": 1, "format": 1}', "9" * 5000, "1e" + "9" * 30, "\udcff"],
    ids=lambda text: ascii(text[:8]),
)
def test_text_that_is_no_proof_is_refused(text):
    with pytest.raises(verifier.Refusal, match="the proof"):
        verifier.verify(text_of(any_instance(0)), text)


def test_the_limits_on_size_and_labels_end_in_a_refusal(monkeypatch):
    texts = text_of(any_instance(0)), json.dumps(proven(any_instance(0))[1])
    for limit, message in (("LABELS", "labels"), ("ARCS", "too many stops"), ("BYTES", "larger")):
        monkeypatch.setattr(verifier, f"MOST_{limit}", 2)
        with pytest.raises(verifier.Refusal, match=message):
            verifier.verify(*texts)


BUS = {"metric": "euclidean", "speed": 60, "cost_per_distance": 1, "service_time": 0, "seats": 1}
BUS |= {"parcel_capacity": 5}
TIMED = BUS | {"times": [[0, 99], [99, 0]]}
ONE_PARCEL = {"depot": [0, 0], "horizon": 100, "time_windows": "soft", "vehicle": BUS}
ONE_PARCEL |= {"parcels": [{"at": [3, 4]}]}
NO_DUALS = {"format": "sarpd-proof/1", "decimals": 0, "tree": [LEAF]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vehicle": BUS | {"cost_per_minute": -1}}, "cost_per_minute must be a number from 0"),
        ({"vehicle": BUS | {"metric": None}}, "'metric' is missing"),
        ({"vehicle": TIMED, "depot": None}, "a place has no coordinates"),
        ({"vehicle": TIMED, "vehicle_types": [{"id": 1, "speed": 600}]}, "would be ignored"),
        (
            {"vehicle": BUS | {"seats": None}, "vehicle_types": [{"id": 1, "seats": 1}, {"id": 2}]},
            "lacks a capacity",
        ),
        ({"vehicle_types": [{"id": 1}, {"id": "1"}]}, "types share an id"),
        ({"depot_id": "a", "depots": [{"id": "a", "at": [3, 4]}]}, "depots share an id"),
    ],
)
def test_an_instance_without_one_meaning_is_refused_as_by_sarpd(change, message):
    with pytest.raises(sarpd.InputError):
        instance_from_dict(ONE_PARCEL | change)
    with pytest.raises(verifier.Refusal, match=message):
        verifier.verify(json.dumps(ONE_PARCEL | change), json.dumps(NO_DUALS))


def test_a_cut_that_a_leaf_names_many_times_is_built_once(monkeypatch):
    duals = []
    monkeypatch.setattr(verifier.Prices, "subset", lambda _, cut, dual: duals.append(dual))
    proof = NO_DUALS | {"cuts": [{"rule": "subset"}], "tree": [LEAF | {"cuts": [[0, 2]] * 50}]}
    verifier.verify(json.dumps(ONE_PARCEL), json.dumps(proof))
    assert duals == [100]


def test_a_lack_of_memory_does_not_exit_as_infeasible_does(monkeypatch, capsys, tmp_path):
    def exhausted(*_):
        raise MemoryError

    paths = [tmp_path / "instance.json", tmp_path / "proof.json"]
    for path, content in zip(paths, (ONE_PARCEL, NO_DUALS), strict=True):
        path.write_text(json.dumps(content))
    monkeypatch.setattr("sys.argv", ["verifier.py", *map(str, paths)])
    monkeypatch.setattr(math, "isqrt", exhausted)
    with pytest.raises(SystemExit, match="2"):
        runpy.run_path(verifier.__file__, run_name="__main__")
    assert json.loads(capsys.readouterr().out)["message"] == "out of memory"


def test_the_compiled_copy_does_not_let_a_number_wrap_around():
    from sarpd.cython_ext.verifier import compiled

    instance = any_instance(0)
    # Each dual fits 64 bits, and their sum along a route does not.
    leaf = {"leaf": "routes", "served": [0] + [2**62] * 5}
    proof = {"format": "sarpd-proof/1", "decimals": 18, "labeling": [{}], "tree": [leaf]}
    with pytest.raises(OverflowError):
        compiled.verify(text_of(instance), json.dumps(proof))
    assert is_accepted(instance, proof, optimum(instance))
