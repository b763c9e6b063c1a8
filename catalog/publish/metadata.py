"""Describe an archive to machines, in a Frictionless Data Package and a CITATION.cff.

The package is valid under both versions of that standard. Where they differ it has both forms:
`profile` and `role` are the first version's, and `$schema`, `type` and `roles` the second's.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from catalog.assumptions.model import METHOD_VERSION, Model
from catalog.ingest.published import folder as layout
from catalog.store.results.targets import Target

PACKAGE_NAME, CITATION_NAME, PRODUCT = layout.PACKAGE_NAME, layout.CITATION_NAME, layout.PRODUCT
_PROFILES = "https://datapackage.org/profiles/2.0"
_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean"}
# By the ending of a field's name. A longer ending stands before any that it ends in.
_UNITS = {
    "_kwh_m2_day": "kWh/m2/day",
    "_kwh_m2": "kWh/m2",
    "_kwh_kwp": "kWh/kWp",
    "_per_kwp": "currency/kWp",
    "_kwh": "kWh",
    "_w_m2": "W/m2",
    "_m_s": "m/s",
    "_deg": "degree",
    "_pct": "%",
    "_km": "km",
    "_m": "m",
    "_s": "s",
    "_c": "degC",
    "latitude": "degree",
    "longitude": "degree",
}


@dataclass(frozen=True)
class Edition:
    """One version of an archive, as it is described and cited.

    `fingerprint` is a hash of the tables, and so changes exactly when they do. `targets` are the
    datasets of its results, and `others` those that it holds beside them.
    """

    title: str
    authors: Sequence[str]
    model: Model
    targets: Sequence[Target]
    fingerprint: str
    others: Sequence[Target] = ()

    @property
    def method(self) -> str:
        """One sentence that names the release and the model behind the results."""
        return (
            f"Optimum tilts of solar collectors, computed with {PRODUCT} {version(PRODUCT)}, "
            f"method version {METHOD_VERSION}: objective {self.model.objective}, sky "
            f"{self.model.sky_for()}, albedo {self.model.albedo}, for {self.model.layout}."
        )

    @property
    def sources(self) -> dict[tuple[str | None, str | None], list[Target]]:
        """The datasets of each credit and licence."""
        by_source: dict[tuple[str | None, str | None], list[Target]] = {}
        for target in (*self.targets, *self.others):
            by_source.setdefault((target.credit, target.licence), []).append(target)
        return by_source


def resource(
    folder: Path, path: str, title: str, types: Mapping[str, type], name: str | None = None
) -> dict[str, Any]:
    """Return a file's entry in the data package. Without a `name`, it is named after the file."""
    file = folder / path
    with file.open("rb") as content:
        digest = hashlib.file_digest(content, "sha256").hexdigest()
    of_any_file = {
        "$schema": f"{_PROFILES}/dataresource.json",
        "path": path,
        "title": title,
        "bytes": file.stat().st_size,
        "hash": f"sha256:{digest}",
    }
    if file.suffix != ".csv":  # Parquet holds its own types
        return {
            "name": f"{file.stem}-parquet",
            **of_any_file,
            "profile": "data-resource",
            # Under "parquet", Python's validator fails unless an optional library is installed.
            "format": "apache-parquet",
            "mediatype": "application/vnd.apache.parquet",
        }
    return {
        "name": name or file.stem,
        **of_any_file,
        "profile": "tabular-data-resource",
        "type": "table",
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ",", "doubleQuote": True, "lineTerminator": "\n"},
        "schema": {"fields": [_field(field, kind) for field, kind in types.items()]},
    }


def package(edition: Edition, resources: Sequence[Mapping[str, Any]]) -> str:
    """Return the text of datapackage.json."""
    sources = [
        {"title": credit or "not stated", "licence": licence, "datasets": len(targets)}
        for (credit, licence), targets in edition.sources.items()
    ]
    contributors = [
        {"title": name, "role": "author", "roles": ["creator"]} for name in edition.authors
    ]
    document = {
        "$schema": f"{_PROFILES}/datapackage.json",
        "profile": "data-package",  # a tabular one could hold no Parquet
        "name": f"optimum-tilts-{edition.fingerprint}",
        "title": edition.title,
        "description": edition.method,
        "version": edition.fingerprint,
        **({"contributors": contributors} if contributors else {}),
        "sources": sources,
        PRODUCT: {
            "version": version(PRODUCT),
            "layout": layout.LAYOUT,
            "method_version": METHOD_VERSION,
            "model": edition.model.resolved().arguments,
        },
        "resources": resources,
    }
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def citation(edition: Edition) -> str:
    """Return the text of CITATION.cff.

    A JSON string is also a YAML one, so any text stays text.
    """

    def quoted(text: str) -> str:
        return json.dumps(text, ensure_ascii=False)

    lines = [
        "cff-version: 1.2.0",
        'message: "If you use these data, please cite them, and credit their sources."',
        "type: dataset",
        f"title: {quoted(edition.title)}",
        f"version: {quoted(edition.fingerprint)}",
        f"abstract: {quoted(edition.method)}",
        "authors:",
        *(f"  - name: {quoted(name)}" for name in edition.authors or ["anonymous"]),
        "references:",
        "  - type: software",
        f"    title: {PRODUCT}",
        f"    version: {quoted(version(PRODUCT))}",
        f"    authors: [{{name: The {PRODUCT} project}}]",
    ]
    for credit, licence in edition.sources:
        if credit:
            lines += [
                "  - type: data",
                f"    title: {quoted(credit)}",
                f"    authors: [{{name: {quoted(credit)}}}]",
                f"    notes: {quoted('Licence: ' + (licence or 'not stated'))}",
            ]
    return "\n".join(lines) + "\n"


def _field(name: str, kind: type) -> dict[str, str]:
    """Describe one column of a table: its name, its type and any unit that its name ends in."""
    unit = next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), None)
    described = {"name": name, "type": "datetime" if name == "time" else _TYPES[kind]}
    return described | ({"unit": unit} if unit else {})
