"""A log of orders that says when each was ready."""

import pytest

import menumatch

HEADER = "order_time,{},origin,destination,distance_km,duration_min"
ORDERS = [("23:40", "23:55"), ("23:50", "00:10"), ("23:45", "23:46")]
REPLAY = {"replay_start": "2024-03-14 23:30", "period_minutes": 5}


def run(tmp_path, column, cells, **keys):
    rows = [
        f"2024-03-14 {placed},{cell},a,b,3,9"
        for (placed, _), cell in zip(ORDERS, cells, strict=True)
    ]
    (tmp_path / "orders.csv").write_text("\n".join([HEADER.format(column), *rows]))
    return menumatch.run(policy="sr", city=tmp_path / "orders.csv", **REPLAY, **keys)


def ready_minutes(result):
    return result.records["ready_minute"].dropna().tolist()


DATED = ["2024-03-14 23:55", "2024-03-15 00:10", "2024-03-14 23:46"]
UNDATED = [ready for _, ready in ORDERS]


@pytest.mark.parametrize("cells", [DATED, UNDATED], ids=["dated", "times of day"])
@pytest.mark.parametrize(
    ("column", "keys"), [("Ready At", {}), ("cooked", {"columns": "ready=cooked"})]
)
def test_no_order_is_picked_up_before_it_is_ready(tmp_path, column, cells, keys):
    result = run(tmp_path, column, cells, online=3, **keys)
    assert ready_minutes(result) == [25, 16, 40]
    assert result.records["loaded_minute"].dropna().tolist() == [25, 16, 40]


def test_a_faulty_time_is_warned_of_and_costs_no_order(tmp_path):
    result = run(tmp_path, "ready_time", [DATED[0], "2024-03-14 23:20", ""], online=3)
    assert ready_minutes(result) == [25, 15, 20]
    assert any(
        note.startswith("Warning") and ": 2, " in note and "line 3" in note for note in result.notes
    )


def test_preparation_minutes_wins_and_says_so(tmp_path):
    result = run(tmp_path, "ready_time", DATED, online=3, preparation_minutes=7)
    assert ready_minutes(result) == [17, 22, 27]
    assert any("`preparation_minutes` replaces" in note for note in result.notes)


def test_the_role_can_be_turned_off(tmp_path):
    result = run(tmp_path, "ready_time", DATED, online=3, columns="ready=")
    assert ready_minutes(result) == [10, 15, 20]


def test_without_shifts_a_note_says_that_they_do_nothing(tmp_path):
    notes = run(tmp_path, "ready_time", DATED).notes
    assert any("only on a working day" in note for note in notes)
