"""The data behind an answer for a place or a file, which need not be a stored dataset."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from catalog.answers.answer import Answer
from catalog.assumptions.model import CLIMATE
from catalog.geo.places import coordinate_slug, countries
from catalog.planning.site_data import SiteData
from catalog.planning.source_comparison import OtherSource
from catalog.store.results.targets import Target
from catalog.text.names import slugify

SOURCE_FIELDS = ("source", "basis")
"""What an answer's rows gain where they are not of a stored site."""
NOT_MEASURED = "These are estimates for the place, not measurements."


@dataclass(frozen=True)
class Place:
    """A position with its name, which may be only its coordinates."""

    name: str
    country: str | None
    latitude: float
    longitude: float
    time_zone: str | None = None

    @property
    def is_named(self) -> bool:
        """Whether its name is more than its coordinates."""
        return any(map(str.isalpha, self.name))

    @property
    def slug(self) -> str:
        return (
            slugify(self.name) if self.is_named else coordinate_slug(self.latitude, self.longitude)
        )

    def __str__(self) -> str:
        country = countries().get(self.country or "")
        within = f", {country.name}" if country else ""
        position = (
            f"{abs(self.latitude):.2f}° {'S' if self.latitude < 0 else 'N'}, "
            f"{abs(self.longitude):.2f}° {'W' if self.longitude < 0 else 'E'}"
        )
        return f"{self.name}{within} ({position})" if self.is_named else f"{position}{within}"


@dataclass(frozen=True)
class Source:
    """A place with its data. `about` says in a few words where the data are from."""

    place: Place
    data: SiteData
    about: str
    credit: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    target: Target | None = None
    others: Sequence[OtherSource] = ()

    @property
    def is_climate(self) -> bool:
        return self.data.kind == CLIMATE

    @property
    def sentence(self) -> str:
        """A sentence that says which place was understood, and what its answer rests on."""
        sentence = f"{self.place}, from {self.about}."
        return f"{sentence} {NOT_MEASURED}" if self.is_climate else sentence

    @property
    def as_target(self) -> Target:
        """The source, described as a dataset would be. It has no ids, since it is not stored."""
        place, data = self.place, self.data
        origin = None if self.is_climate else self.target
        unstored_name = CLIMATE if self.is_climate else "means"
        facts: dict[str, Any] = {name: getattr(data, name, None) for name in Target._fields}
        return Target(**facts)._replace(
            site=place.slug,
            name=place.name,
            latitude=place.latitude,
            longitude=place.longitude,
            country=place.country,
            dataset=origin.dataset if origin else unstored_name,
            credit=self.credit,
            licence=origin.licence if origin else None,
            years=None,
            filled_from=None,
        )


Subject = str | Source
"""What a question about one site is asked of: a stored site's slug, or data from elsewhere."""


def with_source(answer: Answer, subject: Subject) -> Answer:
    """Return the answer with what it rests on. A stored site's answer is left as it is."""
    if isinstance(subject, str):
        return answer
    added = {"source": subject.about.removeprefix("the "), "basis": subject.data.basis}
    return replace(
        answer,
        fields=tuple(dict.fromkeys((*answer.fields, *SOURCE_FIELDS))),
        rows=[row | added for row in answer.rows],
        notes=[subject.sentence, *subject.notes, *answer.notes],
        warnings=list(dict.fromkeys([*subject.warnings, *answer.warnings])),
    )
