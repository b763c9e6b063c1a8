"""Describe each route for the OpenAPI document."""

from typing import Any

from catalog.answers.field_types import type_of
from catalog.web.api import Route
from catalog.web.downloads import MEDIA_TYPES
from catalog.web.parameters import Pasted

Schema = dict[str, Any]
_JSON_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean", list: "array"}
_REFUSALS = {
    400: "A wrong or unknown parameter, which the message names",
    401: "The token is missing or wrong",
    404: "No such site or dataset",
    422: "No such result is stored, or the request is too much work",
    503: "The database is unreachable, or the server is busy",
}
_UPLOAD_REFUSALS = {
    403: "The token may only read, or the request came from another site's page",
    408: "The file took too long to arrive",
    413: "The file is too large",
    422: "The file was refused, or passed a limit; `choices` are flags with which it loads",
    429: "Too many uploads are under way",
}
_PAGING = {
    "next": {"type": ["string", "null"], "description": "The cursor of the next page, if any."},
    "warnings": {"type": "array", "items": {"type": "string"}},
}
SECURITY_SCHEMES = {name: {"type": "http", "scheme": name} for name in ("bearer", "basic")}


def operation(route: Route) -> Schema:
    """Return the OpenAPI parameters and responses of a route."""
    schema = route.parameters.model_json_schema()
    in_path = [
        {
            "name": "site",
            "in": "path",
            "required": True,
            "description": "The site's slug, a town or LAT,LON."
            if issubclass(route.parameters, Pasted)
            else "The site's slug.",
            "schema": {"type": "string", "examples": ["greensboro"]},
        }
    ]
    in_query = [
        _parameter(name, field, name in schema.get("required", ()))
        for name, field in schema["properties"].items()
    ]
    in_query.sort(
        key=lambda entry: (
            not entry["required"],
            entry["name"] in ("format", "page_size", "cursor"),
        )
    )
    row = _object({name: _field(name, route.name) for name in route.fields})
    content = {
        "application/json": _object({"rows": _array(row), **_PAGING}, "rows", "next")
        if route.is_list
        else row
    }
    formats = schema["properties"].get("format", {}).get("enum", ())
    for form in formats[1:]:  # The first is JSON.
        content[MEDIA_TYPES[form]] = _collection(row) if form == "geojson" else {"type": "string"}
    responses = {
        "200": {
            "description": route.summary,
            "content": {media_type: {"schema": body} for media_type, body in content.items()},
        },
        "304": {"description": "Unchanged since the ETag in If-None-Match"},
    }
    return {
        "parameters": in_path + in_query if "{site}" in route.path else in_query,
        "responses": responses | refusals(),
    }


def upload_operation(route: Route) -> Schema:
    """Describe a route that takes a file. Its parameters are form fields beside the file."""
    described = operation(route)
    fields = {
        parameter["name"]: parameter["schema"] | {"description": parameter["description"]}
        for parameter in described.pop("parameters")
    }
    form = _object({"file": {"type": "string", "format": "binary"}} | fields, "file")
    del described["responses"]["304"]
    return {
        "requestBody": {"required": True, "content": {"multipart/form-data": {"schema": form}}},
        "responses": described["responses"] | refusals(*_UPLOAD_REFUSALS, texts=_UPLOAD_REFUSALS),
    }


def refusals(*statuses: int, texts: dict[int, str] = _REFUSALS) -> Schema:
    """Return the OpenAPI responses for those error statuses, or for all the usual ones."""
    text = {"type": "string"}
    parts = {"code": text, "message": text, "choices": _array(text)}
    error = _object({"error": _object(parts, "code", "message")}, "error")
    return {
        str(status): {
            "description": texts[status],
            "content": {"application/json": {"schema": error}},
        }
        for status in statuses or _REFUSALS
    }


def _parameter(name: str, schema: Schema, required: bool) -> Schema:
    """Describe a query parameter. It loses the type null, since it is either given or absent."""
    flattened = schema | schema.get("anyOf", [{}])[0]
    kept = {
        keyword: value
        for keyword, value in flattened.items()
        if keyword not in ("anyOf", "title", "description") and value not in (None, [])
    }
    return {
        "name": name,
        "in": "query",
        "required": required,
        "description": flattened["description"],
        "schema": kept,
    }


def _field(name: str, listing: str) -> Schema:
    """Describe a row's field. Any may be null, and the albedo may be the word "data"."""
    word = ["string"] if name == "albedo" else []
    return {"type": [_JSON_TYPES[type_of(name, listing)], *word, "null"]}


def _object(properties: Schema, *required: str) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _collection(row: Schema) -> Schema:
    """Describe a GeoJSON collection of points, each with such a row as its properties."""
    point = _object({"type": {"const": "Point"}, "coordinates": _array({"type": "number"})})
    feature = _object({"type": {"const": "Feature"}, "geometry": point, "properties": row})
    return _object(
        {"type": {"const": "FeatureCollection"}, "features": _array(feature), **_PAGING},
        "type",
        "features",
    )
