"""What is said of a name that doesn't exist."""

from scenarios.errors import unknown


def test_a_list_is_cut_short_only_if_that_saves_several_names():
    names = [f"p{number}" for number in range(20)]
    assert unknown("policy", "mine", names[:13]).endswith("p11, p12.")
    assert unknown("policy", "mine", names).endswith("p11 and 8 more.")


def test_drivers_may_mean_the_key_of_either_kind_of_day():
    assert "On a working day, set 'online'" in unknown("key", "drivers", ["suppliers"])
