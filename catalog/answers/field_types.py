"""The type of each field, for formats that must declare it."""

_TEXTS = """site name dataset kind country country_name region continent own_regions time_zone
preferred_dataset datasets credit licence strategy period start end facing sky objective note time
resolution missing_months clock_zone clock_stamp basis health corrections severity evidence handled
remedy mount place source schedule advice file reader exclusions station_id state climate
other_sources alias dataset_alias unit"""
_INTEGERS = """settings_per_year years year month count duration_s flags import_id revision records
gaps flagged records_added records_replaced records_flagged filled_months
correction_count checksum other_source_count"""
_BOOLEANS = """stale preferred real_years enough advised close_call as_read sources_disagree chosen
is_default combined"""
_LISTS = "assumptions warnings"
_TYPES: dict[str, type] = {
    name: kind
    for names, kind in ((_TEXTS, str), (_INTEGERS, int), (_BOOLEANS, bool), (_LISTS, list))
    for name in names.split()
}


def type_of(field: str, listing: str) -> type:
    """Return the type of a field in that listing.

    A field that is not listed is a real number; but a model's `albedo` may also be the word "data".
    """
    if field == "excluded":  # a record's mark, a dataset's ranges of days, or a count
        return {"records": bool, "records_as_read": bool, "datasets": str}.get(listing, int)
    return int if field.startswith("flagged_") else _TYPES.get(field, float)
