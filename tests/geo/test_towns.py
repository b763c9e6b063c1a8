import pytest
from pytest import approx

from catalog.errors import UsageError
from catalog.geo.towns import find_town


@pytest.mark.parametrize(
    ("text", "country", "latitude"),
    [
        ("KUMASI", "GH", 6.7),
        ("izmir", "TR", 38.4),
        ("sao paulo", "BR", -23.5),
        ("München", "DE", 48.1),
        ("Roma", "IT", 41.9),
        ("Paris, US", "US", 33.7),
        ("paris, texas", "US", 33.7),
        ("London, Canada", "CA", 43.0),
        ("St Louis", "US", 38.6),
        ("Singapore", "SG", 1.3),
        ("Wa", "GH", 10.1),
    ],
)
def test_a_town_is_found(text, country, latitude):
    town, _ = find_town(text)
    assert (town.country, town.latitude) == (country, approx(latitude, abs=0.1))


def test_of_several_it_takes_the_largest_and_names_the_others_as_they_can_be_asked_for():
    town, note = find_town("Hyderabad")
    assert (town.country, "largest" in note, '"Hyderabad, PK"' in note) == ("IN", True, True)
    assert find_town("Hyderabad, PK")[1] is None


@pytest.mark.parametrize(
    ("text", "hint"), [("Ibadn", "Ibadan, NG"), ("Kumasi, FR", "Kumasi, GH"), (",", "LAT,LON")]
)
def test_a_miss_gets_a_way_out(text, hint):
    with pytest.raises(UsageError, match=hint):
        find_town(text)


def test_site_add_and_near_take_a_town(shell):
    added = shell.row("site", "add", "Kumasi")
    assert (added["site"], added["country"]) == ("kumasi", "GH")
    assert shell.row("site", "add", "depot", "Paris, US")["longitude"] == approx(-95.6, abs=0.1)
    near, far = (shell.run("site", "list", "--near", at) for at in ("Ejura", "Paris"))
    assert "km away" not in near.stderr
    assert "kumasi, is 4,70" in far.stderr and "Paris, TX" in far.stderr
