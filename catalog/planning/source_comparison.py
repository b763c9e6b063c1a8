"""Compares the yearly optimum of the source in use with those of the place's other sources."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from catalog.answers.answer import Row
from catalog.quality.findings import DOUBTFUL, FAULTY
from catalog.text.phrases import counted

FIELDS = (
    "other_sources", "other_source_count", "sources_disagree", "other_tilt_difference_deg",
    "other_irradiation_difference_pct",
)  # fmt: skip
_FAR_APART_PCT = 10
"""Over nine in ten pairs of typical years lie closer. So wide a gap is a disagreement, however
wide the sources' intervals are."""
_MOST_LISTED = 4


@dataclass(frozen=True)
class OtherSource:
    """Another dataset of the same place.

    `km` is None at the same site. `fixed` is its yearly optimum, if that could be had.
    """

    site: str
    dataset: str
    kind: str
    health: str | None
    credit: str | None
    km: float | None
    fixed: Row | None

    @property
    def name(self) -> str:
        return self.dataset if self.km is None else f"{self.dataset} at {self.site}"


@dataclass(frozen=True)
class Difference:
    """Another source's figures less those in use. A tilt that faces the other way is negative."""

    source: OtherSource
    fixed: Row
    tilt_deg: float
    irradiation_pct: float
    energy_disagrees: bool
    tilt_disagrees: bool
    is_in_band: bool

    @classmethod
    def of(cls, used: Row, source: OtherSource, fixed: Row) -> "Difference":
        """Return how the source's yearly optimum, `fixed`, differs from the one that is `used`."""

        def allowed(half_width: str) -> float:
            return math.hypot(used[half_width] or 0, fixed[half_width] or 0)

        faces_away = 90 < (fixed["azimuth_deg"] - used["azimuth_deg"]) % 360 < 270
        their_tilt_deg = -fixed["tilt_deg"] if faces_away else fixed["tilt_deg"]
        tilt_deg = their_tilt_deg - used["tilt_deg"]
        irradiation_pct = 100 * (fixed["irradiation_kwh_m2"] / used["irradiation_kwh_m2"] - 1)
        allowed_pct = min(allowed("irradiation_uncertainty_pct"), _FAR_APART_PCT)
        return cls(
            source,
            fixed,
            tilt_deg,
            irradiation_pct,
            energy_disagrees=abs(irradiation_pct) > allowed_pct,
            tilt_disagrees=abs(tilt_deg) > allowed("tilt_uncertainty_deg"),
            is_in_band=used["band_low_deg"] <= their_tilt_deg <= used["band_high_deg"],
        )

    @property
    def words(self) -> str:
        """A clause that names the source and gives its tilt and irradiation."""
        source, fixed = self.source, self.fixed
        remarks = [source.kind.replace("-", " ")]
        if source.health in (DOUBTFUL, FAULTY):
            remarks.append(source.health)
        if source.km is not None:
            remarks.append(f"{source.km:.0f} km away")
        if fixed["filled_months"]:
            remarks.append(f"{counted(fixed['filled_months'], 'month')} filled")
        return (
            f"{source.name} ({', '.join(remarks)}) gives {fixed['tilt_deg']:.1f}° and "
            f"{fixed['irradiation_kwh_m2']:,.0f} kWh/m² ({self.irradiation_pct:+z.1f}%)"
        )


@dataclass(frozen=True)
class SourceComparison:
    """The optimum in use beside those of other sources.

    `used` is a row of `optima`. The comparison is false where there is nothing to compare.
    """

    used: Row | None
    others: Sequence[OtherSource]

    def __bool__(self) -> bool:
        return bool(self.others and self.used and self.used["tilt_deg"] is not None)

    @property
    def differences(self) -> list[Difference]:
        """Each computed source's difference, with the greatest in irradiation first."""
        if not (self and self.used):
            return []
        differences = [
            Difference.of(self.used, other, other.fixed) for other in self.others if other.fixed
        ]
        return sorted(differences, key=lambda difference: -abs(difference.irradiation_pct))

    @property
    def uncomputed(self) -> list[OtherSource]:
        return [other for other in self.others if not other.fixed]

    @property
    def disagrees(self) -> bool:
        """Whether a source that is not faulty disagrees on the energy or the tilt."""
        return any(
            difference.energy_disagrees or difference.tilt_disagrees
            for difference in self._credible
        )

    @property
    def verdict(self) -> str:
        """Whether the sources agree, in words.

        A faulty source is shown, but casts no doubt on the others.
        """
        if not (credible := self._credible):
            return ""
        if not self.disagrees:
            subject = "The sources" if credible == self.differences else "Those that are not faulty"
            return f"{subject} agree within their uncertainties."
        energy = f"{max(abs(difference.irradiation_pct) for difference in credible):.0f}%"
        tilt = f"{max(abs(difference.tilt_deg) for difference in credible):.1f}°"
        if len(credible) > 1:
            energy, tilt = f"up to {energy}", f"up to {tilt}"
        is_tilt_safe = all(difference.is_in_band for difference in credible)
        cost = "under 1%" if is_tilt_safe else "over 1%"
        moving = f"following {'the other' if len(credible) == 1 else 'another'} would cost {cost}"
        if not any(difference.energy_disagrees for difference in credible):
            return f"The sources agree on the energy, but their tilts differ by {tilt}; {moving}."
        return (
            f"The sources disagree by {energy}, so the energy is uncertain. "
            f"The tilt {'hardly is' if is_tilt_safe else 'is too'}: "
            f"it differs by {tilt}, and {moving}."
        )

    @property
    def sentences(self) -> list[str]:
        """A plan's paragraph on the other sources, which is empty if there are none."""
        if not self:
            return []
        label = "Another source" if len(self.others) == 1 else "Other sources"
        return [f"{label}: {self._listing(_MOST_LISTED)}.", *filter(None, [self.verdict])]

    @property
    def fields(self) -> Row:
        """The comparison's fields for a plan's row.

        The differences are the greatest among sources that are not faulty.
        """
        if not self:
            return {}
        credible = self._credible
        tilt_deg = max(
            (round(difference.tilt_deg, 3) for difference in credible), key=abs, default=None
        )
        irradiation_pct = round(credible[0].irradiation_pct, 3) if credible else None
        count = len(self.others)
        values = self._listing(count), count, self.disagrees, tilt_deg, irradiation_pct
        return dict(zip(FIELDS, values, strict=True))

    @property
    def _credible(self) -> list[Difference]:
        return [difference for difference in self.differences if difference.source.health != FAULTY]

    def _listing(self, most: int) -> str:
        parts = [difference.words for difference in self.differences]
        parts += [f"{other.name} is not computed for this model" for other in self.uncomputed]
        if len(parts) > most:
            parts = [*parts[:most], f"and {len(parts) - most} more"]
        return "; ".join(parts)
