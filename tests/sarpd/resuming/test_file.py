"""What a checkpoint file holds, and which ones are refused."""

import gzip
import json
import math
import random
import shutil
import tracemalloc
import zlib
from contextlib import suppress

import msgspec
import numpy as np
import pytest

import sarpd
from sarpd.bp.relaxations import state
from sarpd.bp.routing.rows import ArcRow
from sarpd.core.files.checkpoint_file import read_checkpoint, write_checkpoint
from sarpd.core.running import packing
from sarpd.core.running.packing import Unreadable, pack, unpack
from tests.random_fleets import random_fleet
from tests.references import REFERENCE

SMALL = "thesis/20_0_20_10-10"
NO_PLANS = sarpd.Settings(search=sarpd.SearchSettings(alns=False))


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    """The instance, the result of half of its search, and that checkpoint's bytes."""
    instance, path = sarpd.read(SMALL), tmp_path_factory.mktemp("stopped") / "saved"
    half = sarpd.solve(instance).work * 0.8
    result = sarpd.solve(instance, work_limit=half, checkpoint=path)
    assert result.status == "feasible"
    return instance, result, path.read_bytes()


@pytest.fixture
def path(stopped, tmp_path):
    (tmp_path / "saved").write_bytes(stopped[2])
    return tmp_path / "saved"


def assert_refused(path, message, instance, *arguments, **options):
    before = path.read_bytes()
    with pytest.raises(sarpd.InputError, match=message) as refusal:
        sarpd.solve(instance, *arguments, checkpoint=path, **options)
    assert str(path) in str(refusal.value)
    assert path.read_bytes() == before


def test_a_run_with_no_time_keeps_the_plan_the_bound_and_the_nodes(stopped, path):
    instance, before, _ = stopped
    searches = read_checkpoint(path).searches
    result = sarpd.solve(instance, time_limit=0, checkpoint=path)
    assert (result.objective, result.lower_bound) == (before.objective, before.lower_bound)
    assert result.bound_source == before.bound_source
    assert read_checkpoint(path).searches == searches


def test_a_finished_search_is_not_done_again(stopped, path):
    first = sarpd.solve(stopped[0], checkpoint=path)
    content = path.read_bytes()
    again = sarpd.solve(stopped[0], checkpoint=path)
    assert (again.status, again.objective, again.work) == ("optimal", first.objective, 0)
    assert path.read_bytes() == content


def test_infeasibility_is_kept_with_its_reason(tmp_path):
    instance = sarpd.read(SMALL, vary={"horizon": 1})
    first, again = (sarpd.solve(instance, checkpoint=tmp_path / "saved") for _ in range(2))
    assert (again.status, again.message) == ("infeasible", first.message)


def test_the_note_on_fixed_routes_is_not_repeated(stopped, tmp_path):
    options = {"fixed_routes": stopped[1].routes[1:], "checkpoint": tmp_path / "saved"}
    first, again = (sarpd.solve(stopped[0], **options) for _ in range(2))
    assert (again.work, again.message) == (0, first.message)


def test_a_call_that_is_refused_leaves_no_file(tmp_path):
    with pytest.raises(sarpd.InputError, match="alns does not take"):
        sarpd.solve(random_fleet(1), "alns", checkpoint=tmp_path / "saved")
    assert not list(tmp_path.iterdir())


def test_a_proof_is_not_written_over_it(stopped, path):
    assert_refused(path, "is the checkpoint", stopped[0], proof=str(path))


def test_a_checkpoint_does_not_change_a_search(stopped, tmp_path):
    plain = sarpd.solve(stopped[0])
    saving = sarpd.solve(stopped[0], checkpoint=tmp_path / "saved", checkpoint_every=0)
    assert (saving.work, saving.routes) == (plain.work, plain.routes)


def test_it_is_saved_while_the_search_runs_and_when_an_error_ends_it(stopped, tmp_path):
    path, seen = tmp_path / "saved", []

    def watch(progress):
        seen.append(path.exists())
        if seen[-1] and progress.bound_source == "routes":
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError) as error:
        sarpd.solve(stopped[0], checkpoint=path, checkpoint_every=0, on_progress=watch)
    (bound,) = read_checkpoint(path).bounds
    assert bound.value == error.value.partial_result.lower_bound


def test_one_for_another_search_is_refused(stopped, path):
    instance, result, _ = stopped
    other = sarpd.read("thesis/6_2_2_2-5")
    assert_refused(path, f"for the instance {instance.name}, not {other.name}", other)
    assert_refused(path, "other data or options", sarpd.read(SMALL, endurance=5))
    assert_refused(path, "for the instance", sarpd.read("bus-freight/example"))
    assert_refused(path, "for the method bp, not cg", instance, "cg")
    assert_refused(path, "search.alns=True, not False", instance, settings=NO_PLANS)
    assert_refused(path, "other fixed routes", instance, fixed_routes=result.routes[:1])


def test_a_changed_rule_is_refused(run, tmp_path):
    for cost, status in ((1, 0), (1, 0), (2, 2)):
        (tmp_path / "rule.py").write_text(f"def mine(report):\n    return {cost}\n")
        code, _, errors = run("solve thesis/6_2_2_2-5 --rule rule.py:mine --checkpoint saved -q")
        assert code == status
    assert "another route rule" in errors


def test_what_a_file_cannot_vouch_for_is_refused(stopped, tmp_path):
    instance, path = stopped[0], tmp_path / "saved"
    with pytest.raises(sarpd.InputError, match="--rule FILE"):
        sarpd.solve(instance, checkpoint=path, route_rule=lambda report: 0)
    with pytest.raises(sarpd.InputError, match="plugins"):
        sarpd.solve(instance, checkpoint=path, plugins=[sarpd.Plugin()])
    assert not path.exists()


def test_any_damage_is_refused(stopped, path):
    instance, _, content = stopped
    chance = random.Random(0)
    damaged = [b"", b"{}", content[:-1], content[: len(content) // 2], gzip.compress(b"\x01")]
    for place in chance.sample(range(10, len(content)), 40):  # The header has a date, unread.
        changed = bytearray(content)
        changed[place] ^= 1 << chance.randrange(8)
        with suppress(OSError, EOFError, zlib.error):
            if gzip.decompress(changed) == gzip.decompress(content):
                continue  # It refers to another copy of the same bytes, so nothing is damaged.
        damaged.append(bytes(changed))
    for each in damaged:
        path.write_bytes(each)
        assert_refused(path, "is damaged|is empty|not a checkpoint", instance)


def test_a_later_format_and_a_wrong_content_are_refused(stopped, path):
    saved = read_checkpoint(path)
    plan = json.loads(saved.result)
    changes = {
        "its format is 'sarpd-checkpoint/2'": {"format": "sarpd-checkpoint/2"},
        "plan cannot be used": {"result": json.dumps(plan | {"routes": plan["routes"][1:]})},
        "cannot be read": {"searches": dict.fromkeys(saved.searches, b"\x92\x90\x01")},
    }
    for message, change in changes.items():
        write_checkpoint(path, msgspec.structs.replace(saved, **change))
        assert_refused(path, message, stopped[0])


def test_nodes_of_another_graph_are_dropped_and_the_bound_is_kept(stopped, path, monkeypatch):
    monkeypatch.setattr(state, "digest", lambda *_: "another")
    with pytest.warns(sarpd.InputWarning, match="another graph"):
        result = sarpd.solve(stopped[0], checkpoint=path)
    assert result.status == "optimal"
    assert min(m.lower_bound or math.inf for m in result.history) == stopped[1].lower_bound


def test_a_path_that_will_not_do_is_named_before_the_search(run, tmp_path):
    (tmp_path / "folder").mkdir()
    for options, cause in (
        ("--checkpoint folder", "ordinary file"),
        ("--checkpoint lacking/saved", "folder does not exist"),
        ("--checkpoint saved.json -o saved.json", "is the checkpoint"),
        ("--checkpoint saved --checkpoint-every -1", "checkpoint_every"),
    ):
        code, _, errors = run(f"solve {SMALL} {options}")
        assert (code, cause in errors) == (2, True)


def test_a_save_that_fails_does_not_cost_the_result(stopped, tmp_path):
    folder = tmp_path / "going"
    folder.mkdir()
    with pytest.warns(sarpd.InputWarning, match="was not saved"):
        result = sarpd.solve(
            stopped[0],
            checkpoint=folder / "saved",
            on_progress=lambda _: shutil.rmtree(folder, ignore_errors=True),
        )
    assert result.status == "optimal"


def test_the_summary_counts_the_earlier_runs(run, path):
    assert "in 1 earlier run" in run(f"solve {SMALL} --checkpoint {path.name} -q")[1]


def test_packing_shares_what_was_shared_and_builds_only_the_records_named():
    flags = np.arange(6).reshape(2, 3) > 2
    row = ArcRow(singles={np.int32(4): 0.5}, zone=flags)
    data = pack({"rows": [row, row], (1, b"key"): (flags, range(2, 5), math.inf, None)})
    back = unpack(data, [ArcRow])
    assert back["rows"][0] is back["rows"][1]
    assert back["rows"][0].singles == {4: 0.5}
    assert back["rows"][0].zone is back[1, b"key"][0]
    assert np.array_equal(back[1, b"key"][0], flags)
    assert back[1, b"key"][1:] == (range(2, 5), math.inf, None)
    with pytest.raises(Unreadable, match="ArcRow"):
        unpack(data, [])
    with pytest.raises(TypeError, match="not plain data"):
        pack([print])
    with pytest.raises(Unreadable, match="an array of"):
        unpack(data.replace(b"|b1", b"|O8"), [ArcRow])


def test_a_large_state_is_packed_without_a_second_copy(monkeypatch):
    monkeypatch.setattr(packing, "_PIECE_BYTES", 100_000)
    rows = [ArcRow(zone=np.full(10_000, number)) for number in range(100)]
    tracemalloc.start()
    pieces = pack([*rows, rows[0]])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < sum(row.zone.nbytes for row in rows) / 4
    *back, first = unpack(pieces, [ArcRow])
    assert first is back[0]
    assert all(np.array_equal(a.zone, b.zone) for a, b in zip(rows, back, strict=True))
    for damaged in ([], [pieces[0][:-1], *pieces[1:]], pieces[1:]):
        with pytest.raises(Unreadable):
            unpack(damaged, [ArcRow])


def test_a_search_goes_on_from_pieces(stopped, path, resumed, monkeypatch):
    monkeypatch.setattr(packing, "_PIECE_BYTES", 1000)
    sarpd.solve(stopped[0], work_limit=stopped[1].work / 20, checkpoint=path)
    saved = read_checkpoint(path).searches
    assert any(isinstance(saved[key], list) for key in saved if key.startswith("routes"))
    resumed.clear()
    assert sarpd.solve(stopped[0], checkpoint=path).status == "optimal"
    assert resumed["routes"] > 0


@pytest.mark.parametrize("folder", sorted((REFERENCE / "formats-1" / "checkpoints").glob("*")))
def test_saved_checkpoints_go_on_from_their_nodes(folder, tmp_path, resumed):
    """These files must open in every later release. Never write them anew."""
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    instance, path = sarpd.read(tmp_path / "instance.json"), tmp_path / "search.checkpoint"
    result = sarpd.solve(instance, checkpoint=path)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(sarpd.solve(instance).objective)
    assert resumed["branches"] + resumed["roots"] > 0
