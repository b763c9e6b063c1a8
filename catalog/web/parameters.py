"""Declare and check each route's query parameters. The models also make the OpenAPI document."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from typing import Annotated, Any, Literal, TypeVar, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from catalog.assumptions.installation import Installation, parse_plan
from catalog.assumptions.model import OBJECTIVES, SKIES, Model, ModelArguments
from catalog.assumptions.money import Money
from catalog.errors import UsageError
from catalog.query.arguments import SHOWN_GCR, model_and_money
from catalog.query.streams import Listing
from catalog.questions.question import Question
from catalog.questions.selection import Selection, SelectionArguments
from catalog.text.typed import azimuth_deg, tilt_deg
from catalog.timeseries.periods import ALL_STRATEGIES, CUSTOM

LARGEST_PAGE = 1000
_MOST_REPEATS = 200
"""A repeatable parameter may be given so many times."""
_Day = Annotated[date, BeforeValidator(date.fromisoformat)]  # else a number passes as seconds
_Tilt = Annotated[float, BeforeValidator(tilt_deg)]
_Azimuth = Annotated[float, BeforeValidator(azimuth_deg)]
_Parsed = TypeVar("_Parsed")
_Parameters = TypeVar("_Parameters", bound="Parameters")


class ParameterError(UsageError):
    """A wrong value. The message begins with the names of the parameters at fault."""

    def __init__(self, names: Sequence[str], cause: str) -> None:
        super().__init__(f"{' and '.join(names)}: {cause}")
        self.names = names


def _optional(text: str, *examples: object, **limits: Any) -> Any:
    return Field(None, description=text, examples=list(examples) or None, **limits)


def _many(text: str, example: str) -> Any:
    return Field([], description=f"{text} Repeatable.", examples=[[example]])


class Parameters(BaseModel):
    """The checked parameters of a request. Each subclass adds a group of them."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    def parsed(self, parse: Callable[..., _Parsed], names: Any) -> _Parsed:
        """Return what `parse` makes of the given parameters that are among `names`.

        A refusal names the parameters without which it would not come.
        """
        given = {name: getattr(self, name) for name in self.model_fields_set if name in names}
        try:
            return parse(**given)
        except UsageError as error:
            wrong = [
                name for name in sorted(given) if _refusal_without(parse, given, name) != str(error)
            ]
            raise ParameterError(wrong or sorted(given), str(error)) from None

    def as_model(self) -> Model:
        return self.parsed(Model.parse, ModelArguments.__optional_keys__)

    def as_money(self) -> Money | None:
        return None

    def chosen(self, among: Container[str] | None = None) -> dict[str, Any]:
        """Return the parameters that were given, in a fixed order, for an address."""
        given = self.model_dump(exclude_unset=True)
        return {name: value for name, value in given.items() if among is None or name in among}


class OfDataset(Parameters):
    """The choice of one of a site's datasets."""

    dataset: str | None = _optional("That dataset, instead of each site's preferred one.")


class Formatted(Parameters):
    """The format of an answer."""

    format: Literal["json", "csv"] = Field("json", description="csv streams all the rows.")


class Paged(Formatted):
    """The size and the start of a page of rows."""

    page_size: int = Field(
        100, ge=1, le=LARGEST_PAGE, description="At most so many rows in a page of JSON."
    )
    cursor: str | None = _optional("The `next` of the page before.")


class Mappable(Paged):
    """A page of rows that have positions, and so can also be GeoJSON."""

    format: Literal["json", "csv", "geojson"] = Field(  # type: ignore[assignment]
        "json",
        description="csv streams all rows; so does geojson, without page_size and cursor.",
    )


class Pasted(OfDataset):
    """Monthly means that come as text in the request, and how to read them."""

    means: str | None = _optional(
        "The place's twelve monthly means, January first, with any separator; or a small table."
    )
    unit: str | None = _optional("Of the means. Default: found from them.", max_length=200)
    pick: str | None = _optional("Of a table: the place or quantity to read.", max_length=200)
    column: list[str] = Field([], description="Of a table: ROLE=NAME, as ghi=SR. Repeatable.")
    date_order: str | None = _optional("Of a table: dmy, mdy or ymd.", max_length=200)

    @property
    def describes_means(self) -> bool:
        return bool(self.chosen(Pasted.model_fields.keys() - {"dataset"}))


class OfPlace(Pasted):
    """Any one place, as the alternative to a selection of stored sites."""

    place: str | None = _optional(
        "A town, a stored site or LAT,LON, in place of a selection.", min_length=1, max_length=200
    )


class Selecting(OfDataset):
    """A selection of stored sites."""

    site: list[str] = _many("A site's slug.", "wa")
    country: list[str] = _many("An ISO 3166 code.", "TR")
    region: list[str] = _many(
        "A continent, a UN subregion, a country, a state or province, a Köppen zone or group, "
        "tropics, or one's own region.",
        "Western Africa",
    )
    search: str | None = _optional("Part of a name, whatever its case and accents.", "izmir")
    bbox: str | None = _optional("W,S,E,N in degrees. It may cross the date line.", "-20,0,20,20")
    near: str | None = _optional("LAT,LON or a town. Nearest first; adds distance_km.", "38.4,27.1")
    within: float | None = _optional("With near: no farther than so many km.", ge=0)
    limit: int | None = _optional("At most so many sites, over all pages.", ge=1, lt=2**31)

    def as_selection(self) -> Selection:
        return self.parsed(Selection.parse, SelectionArguments.__optional_keys__)

    def as_listing(self, kind: str) -> Listing:
        question = self.parsed(Question.parse, ("strategy", "season", "periods", "rules", "where"))
        question = replace(question, money=self.as_money())
        sort, group_by, min_gain = (
            getattr(self, name, None) for name in ("sort", "group_by", "min_gain")
        )
        return Listing(
            kind, self.as_selection(), self.as_model(), question, sort, group_by, min_gain
        )


class Purpose(Parameters):
    """The model without its plane: the sky, the objective, the mount and the prices."""

    sky: str | None = _optional(f"One of {', '.join(SKIES)}. Default: perez.", "hay-davies")
    albedo: str | None = _optional('0 to 1, or "data". Default: 0.2.', "0.2")
    objective: str | None = _optional(f"One of {', '.join(OBJECTIVES)}.", "irradiation")
    temperature: str | None = _optional(
        "Mean air temperature in °C, or twelve means, for data that have none."
    )
    heater: list[str] = Field([], description="A preset and NAME=VALUE settings, for hot-water.")
    gcr: str | None = _optional("Long rows: slant width over the distance from row to row.", "0.4")
    row_width: str | None = _optional("With gcr: the slant width in m. Default: 2.")
    height: str | None = _optional("With gcr: the centre's height in m. Default: 1.5.")
    bifacial: str | None = _optional("The back's efficiency over the front's.")
    east_west: bool = Field(False, description="Pairs of planes back to back.")
    prices: str | None = _optional("For value: 24 prices with commas between them, or 12 times 24.")
    load: str | None = _optional("For self-use: the same, in kW.")
    kwp: str | None = _optional("The array's power, for self-use and for net values.")
    dc_ac: str | None = _optional("The array's power over the inverter's. Default: 1.15.")
    no_curtailing: bool = Field(False, description="For value: sell at negative prices too.")
    soiling: str | None = _optional("What dust costs a flat plane: one share, or twelve.")
    snow: str | None = _optional('Twelve monthly snowfalls in cm, or "data".')
    slope: str | None = _optional("With gcr: the ground's fall in degrees, and its azimuth.")


class Modelled(Purpose):
    """The whole model, with the azimuth and the limits within which a tilt is sought."""

    azimuth: str | None = _optional('Degrees clockwise from north, or "best".')
    min_tilt: _Tilt | None = _optional(
        "The least tilt; 0 keeps it from passing flat.", ge=-90, le=90
    )
    max_tilt: _Tilt | None = _optional("The greatest tilt.", ge=0, le=90)


class Priced(Modelled):
    """A model, and the prices by which a visit to change the tilt is weighed."""

    price: str | None = _optional("Of a kWh. With kwp and visit_cost, gives net values.")
    visit_cost: str | None = _optional("Of one visit to change the tilt.")

    def as_model(self) -> Model:
        return self.parsed(model_and_money, Priced.model_fields)[0]

    def as_money(self) -> Money | None:
        return self.parsed(model_and_money, Priced.model_fields)[1]


class Installed(Priced):
    """A priced model, and perhaps a plane that is given."""

    tilt: str | None = _optional("Of a plane that is given, such as a roof: degrees, or 6:12.")

    def as_model(self) -> Model:
        return self.parsed(parse_plan, Installed.model_fields)[0]

    def as_money(self) -> Money | None:
        return self.parsed(parse_plan, Installed.model_fields)[1]

    def as_installation(self) -> Installation:
        return self.parsed(parse_plan, Installed.model_fields)[2]


class Asking(Modelled, Selecting):
    """A question about the optima of a selection: its strategies, periods, filter and order."""

    strategy: list[str] = _many(
        f"all, or one of {', '.join(name for name in ALL_STRATEGIES if name != CUSTOM)}.",
        "semiannual",
    )
    season: str | None = _optional(
        "Each site's own winter, spring, summer or autumn; or Nov-Feb, Jul.", "winter"
    )
    periods: str | None = _optional("One's own division of the year.", "Oct-Feb,Mar-Sep")
    where: list[str] = _many("Only such rows; also <, <=, >=, = and !=.", "tilt_deg>30")
    sort: str | None = _optional(
        "Comma-separated fields; a leading minus sorts descending.",
        "-irradiation_kwh_m2",
        min_length=1,
    )


class SitesParameters(Mappable, Selecting):
    pass


class DatasetsParameters(Paged, Selecting):
    pass


class OptimaParameters(Mappable, Asking):
    group_by: Literal["country", "region", "state", "climate"] | None = _optional(
        "Summarise the tilts, and give the one that serves each group best."
    )


class CompareParameters(Paged, Priced, Asking):
    min_gain: float | None = _optional("Only what gains so many per cent over fixed.")
    rules: bool = Field(False, description="Also price the rules of thumb.")


class PlaceOptimaParameters(OptimaParameters, OfPlace):
    pass


class PlaceCompareParameters(CompareParameters, OfPlace):
    pass


class TableParameters(Formatted, OfDataset):
    pass


class PlaceTableParameters(TableParameters, Pasted):
    pass


class SpreadParameters(Modelled, TableParameters):
    pass


class SpacingParameters(Modelled, PlaceTableParameters):
    def as_model(self) -> Model:
        return self.parsed(partial(Model.parse, gcr=SHOWN_GCR), Modelled.model_fields)


class EvaluateParameters(Purpose, PlaceTableParameters):
    tilt: Annotated[_Tilt, Field(ge=0, le=90, description="0 is flat, 90 upright.", examples=[20])]
    azimuth: _Azimuth | None = _optional(
        "Clockwise from north. Default: toward the equator.", 135, ge=0, le=360
    )

    def as_model(self) -> Model:
        return self.parsed(Model.parse_for_plane, Purpose.model_fields)


class PlanParameters(Installed, Formatted, Pasted):
    place: str = Field(
        description="A town, a stored site or LAT,LON.",
        examples=["Kumasi"],
        min_length=1,
        max_length=200,
    )


class RecordsParameters(Paged, OfDataset):
    start: _Day | None = _optional("The first day, in UTC.", "2001-06-01")
    end: _Day | None = _optional("The last day.", "2001-06-02")


def read(
    kind: type[_Parameters], pairs: Iterable[tuple[str, str]], *, from_form: bool = False
) -> _Parameters:
    """Return the pairs of names and values as checked parameters, or raise `UsageError`.

    A form sends its empty fields too; elsewhere an empty value is a mistake.
    """
    given: dict[str, Any] = {}
    for name, value in pairs:
        if from_form and not value.strip():
            continue
        if name in _repeatable(kind):
            given.setdefault(name, []).append(value)
            if len(given[name]) > _MOST_REPEATS:
                raise ParameterError([name], f"give it at most {_MOST_REPEATS} times.")
        elif name in given:
            raise ParameterError([name], "give it only once.")
        else:
            given[name] = value
    try:
        return kind.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        if fault["type"] == "extra_forbidden":
            known = ", ".join(kind.model_fields) or "none"
            raise UsageError(f"{name}: there is no such parameter. There are {known}.") from None
        raise ParameterError([name], f"{fault['msg']}.") from None


@cache
def _repeatable(kind: type[Parameters]) -> set[str]:
    return {
        name for name, field in kind.model_fields.items() if get_origin(field.annotation) is list
    }


def _refusal_without(
    parse: Callable[..., object], given: dict[str, Any], without: str
) -> str | None:
    """Return the refusal that `parse` gives if one parameter is left out, or None."""
    try:
        parse(**{name: value for name, value in given.items() if name != without})
    except UsageError as error:
        return str(error)
    return None
