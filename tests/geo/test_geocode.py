import numpy as np
import pycountry
import pytest

from catalog.geo.geocode import countries_at
from catalog.geo.places import countries, countries_of_region
from catalog.text.names import slugify


@pytest.mark.parametrize(
    ("latitude", "longitude", "country"),
    [
        pytest.param(6.14, 1.23, "TG", id="Lomé"),
        pytest.param(6.12, 1.17, "GH", id="Aflao"),
        pytest.param(21.03, 105.85, "VN", id="Hanoi"),
        pytest.param(54.18, 7.89, "DE", id="Heligoland"),
        pytest.param(45.43, 12.34, "IT", id="Venice"),
        pytest.param(5.50, -0.20, "GH", id="off Accra's harbour"),
        pytest.param(-29.31, 27.50, "LS", id="Maseru, in an enclave"),
        pytest.param(4.92, -52.31, "GF", id="Cayenne"),
        pytest.param(66.0, -175.0, "RU", id="Chukotka, past the date line"),
        pytest.param(-16.8, 180, "FJ", id="Taveuni, on the date line"),
        pytest.param(-90, 0, "AQ", id="South Pole"),
        pytest.param(90, 0, None, id="North Pole"),
        pytest.param(0, 0, None, id="Gulf of Guinea"),
        pytest.param(5.0, -0.2, None, id="55 km off Accra"),
    ],
)
def test_the_country_of_a_place(latitude, longitude, country):
    assert countries_at(np.array([latitude], float), np.array([longitude], float)) == [country]


def test_every_iso_country_has_a_region():
    assert {country.alpha_2 for country in pycountry.countries} <= countries().keys()


@pytest.mark.parametrize(
    ("region", "member", "stranger"),
    [
        ("western AFRICA", "GH", "CM"),
        ("Turkey", "TR", "GR"),
        ("turkiye", "TR", "GR"),
        ("Viet Nam", "VN", "TH"),
        ("North America", "MX", "CO"),
    ],
)
def test_regions_by_name(region, member, stranger):
    assert member in countries_of_region(region)
    assert stranger not in countries_of_region(region)


@pytest.mark.parametrize(
    ("name", "slug"),
    [
        ("İzmir", "izmir"),
        ("Muğla/Şırnak", "mugla-sirnak"),
        ("45.00n-8.00e", "45.00n-8.00e"),
        ("'; drop --", "drop"),
        ("北京", "北京"),
    ],
)
def test_slugs(name, slug):
    assert slugify(name) == slug
