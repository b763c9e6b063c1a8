"""The tables. A change here needs a migration, and a new entry in `REVISIONS`."""

from typing import Any

from sqlalchemy import (
    ARRAY,
    JSON,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    false,
    text,
)

REVISIONS = (
    "0001", "0002", "0003", "0004", "0005", "0006", "0007", "0008", "0009", "0010", "0011", "0012",
    "0013", "0014",
)  # fmt: skip
"""Every migration, oldest first. Known here so that a query need not load Alembic."""
VIEWS = (
    "all_optima",
    "current_optima",
    "current_comparisons",
    "monthly_means",
    "records",
    "findings",
)
"""For analysts. The migrations define them."""
LONG_TERM = 0
"""The `year` of monthly means that stand for all years."""

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _parent_id(table: str, *, key: bool = False) -> Column[int]:
    parent = ForeignKey(f"{table}.id", ondelete="CASCADE")
    return Column(f"{table}_id", Integer, parent, nullable=False, primary_key=key)


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _key(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _between(name: str, low: float, high: float) -> CheckConstraint:
    return CheckConstraint(f"{name} BETWEEN {low} AND {high}", name=name)


def _at_least(name: str, low: float) -> CheckConstraint:
    return CheckConstraint(f"{name} >= {low}", name=name)


def _gains() -> list[Column[float]]:
    return [Column(f"gain_vs_{name}_pct", Double) for name in ("horizontal", "latitude", "fixed")]


def _figures() -> list[Column[float]]:
    """Return the columns of the objectives' figures. Each is null under other objectives."""
    heat = ("delivered_kwh", "useful_kwh", "dumped_kwh", "tank_loss_kwh", "auxiliary_kwh")
    names = (
        "worst_month_kwh_m2_day",
        "ac_kwh_kwp",
        *heat,
        "solar_fraction",
        "value_per_kwp",
        "self_use_kwh",
    )
    return [Column(name, Double) for name in names]


site = Table(
    "site",
    metadata,
    _id(),
    # Byte order on both databases, so that both sort alike.
    _required("slug", Text().with_variant(Text(collation="C"), "postgresql")),
    _required("name", Text),
    _required("latitude_deg", Double),
    _required("longitude_deg", Double),
    Column("elevation_m", Double),
    Column("country", Text),
    Column("time_zone", Text),
    # True once a user has said which dataset is preferred.
    _required("preference_settled", Boolean),
    # Pairs of azimuth and elevation, in degrees.
    Column("horizon", JSON(none_as_null=True)),
    # The name and the slug, without case or accents.
    Column("search_key", Text, nullable=False, server_default=""),
    # Its WMO number, or its code in a network.
    Column("station_id", Text, index=True),
    # Its state or province, and its Köppen zone.
    Column("state", Text),
    Column("climate", Text),
    UniqueConstraint("slug"),
    Index(None, "country", "slug"),
    Index(None, "latitude_deg", "longitude_deg"),
    _between("latitude_deg", -90, 90),
    _between("longitude_deg", -180, 180),
    CheckConstraint("length(country) = 2", name="country"),
    sqlite_autoincrement=True,
)

site_region = Table(
    "site_region",
    metadata,
    _parent_id("site", key=True),
    Column("name_key", Text, primary_key=True, index=True),
    _required("name", Text),
)

dataset = Table(
    "dataset",
    metadata,
    _id(),
    _parent_id("site"),
    _required("name", Text),
    _required("kind", Text),
    _required("resolution", Text),
    _required("real_years", Boolean),
    Column("credit", Text),
    Column("licence", Text),
    _required("revision", Integer),
    _required("preferred", Boolean),
    _required("has_albedo", Boolean),
    _required("missing_month_mask", SmallInteger),
    # How its latest file's stamps were read, as --tz and --stamp take them.
    Column("clock_zone", Text),
    Column("clock_stamp", Text),
    Column("has_temperature", Boolean, nullable=False, server_default=false()),
    # Of the worst finding that is still in the data; null where there is nothing to check.
    Column("health", Text),
    # False until its findings are those of its present data and reference series.
    Column("diagnosed", Boolean, nullable=False, server_default=false()),
    # True once a user has switched its automatic corrections off.
    Column("as_read", Boolean, nullable=False, server_default=false()),
    # In which its latest file's GHI was read, as --unit takes it.
    Column("unit", Text),
    # Where its files come from: see `geo.stations.Source`.
    Column("source", Text),
    UniqueConstraint("site_id", "name"),
    Index(
        "ix_dataset_one_preferred",
        "site_id",
        unique=True,
        sqlite_where=text("preferred"),
        postgresql_where=text("preferred"),
    ),
    CheckConstraint("kind IN ('measured', 'satellite', 'typical-year', 'estimated')", name="kind"),
    _between("missing_month_mask", 0, 4095),  # a bit for each month, with January the lowest
    sqlite_autoincrement=True,
)

# The slug that a file would have had by itself, or that a merged site had, and its position.
site_alias = Table(
    "site_alias",
    metadata,
    Column("slug", Text, primary_key=True),
    _parent_id("site"),
    _required("latitude_deg", Double),
    _required("longitude_deg", Double),
    Index(None, "site_id"),
)

# The datasets that such a slug stands for, by the names that they would have had there.
dataset_alias = Table(
    "dataset_alias",
    metadata,
    Column("slug", Text, ForeignKey("site_alias.slug", ondelete="CASCADE"), primary_key=True),
    Column("name", Text, primary_key=True),
    _parent_id("dataset"),
    _required("is_default", Boolean),
    Index(None, "dataset_id"),
)

file_import = Table(
    "file_import",
    metadata,
    _id(),
    _required("file_name", Text),
    Column("sha256", Text, nullable=False, index=True),
    _required("reader", Text),
    _required("imported_utc", Text),
    _required("assumptions", JSON),
    _required("warnings", JSON),
    _required("records", Integer),
    _required("records_added", Integer),
    _required("records_replaced", Integer),
    Column("undone_utc", Text),
    # The import's summary, by which `ingest` answers for the same file again without reading it.
    Column("receipt", JSON(none_as_null=True)),
    sqlite_autoincrement=True,
)

import_part = Table(
    "import_part",
    metadata,
    Column("import_id", Integer, ForeignKey("file_import.id"), primary_key=True),
    _parent_id("dataset", key=True),
    _required("created_site", Boolean),
    _required("records_known", Integer),
    # The slug under which the file came, if not the site's own.
    Column("alias", Text),
    # How many of its records `record_chunk` holds now, by which a deleted chunk is noticed.
    Column("records_held", Integer, nullable=False, server_default="0"),
    # On the ground, on each day of a typical year.
    Column("snow_depth_cm", JSON(none_as_null=True)),
    Index(None, "dataset_id"),
    sqlite_with_rowid=False,
)

exclusion = Table(
    "exclusion",
    metadata,
    _parent_id("dataset", key=True),
    _key("first_day", Date),
    _required("last_day", Date),
    Column("reason", Text),
    CheckConstraint("first_day <= last_day", name="days"),
)

correction = Table(
    "correction",
    metadata,
    _parent_id("dataset", key=True),
    _key("position", Integer),
    _required("first_day", Date),
    _required("last_day", Date),
    _required("action", Text),
    _required("amounts", JSON),
    _required("columns", JSON),
    Column("reason", Text),
    CheckConstraint("first_day <= last_day", name="days"),
)

finding = Table(
    "finding",
    metadata,
    _parent_id("dataset", key=True),
    _key("position", Integer),
    _required("kind", Text),
    _required("severity", Text),
    _required("first_day", Date),
    _required("last_day", Date),
    _required("evidence", Text),
    _required("handled", Text),
    Column("remedy", Text),
    # Its automatic corrections.
    _required("mends", JSON),
    Column("effect_tilt_deg", Double),
    Column("effect_irradiation_pct", Double),
    _required("horizon", JSON),
    Column("monthly_effects", JSON, nullable=False, server_default="[]"),
)

# What the comparison with neighbours starts from: a few figures for each day of a dataset of real
# years, and the findings that it gets without neighbours.
daily_summary = Table(
    "daily_summary",
    metadata,
    _parent_id("dataset", key=True),
    _required("first_day", Date),
    _required("last_day", Date),
    _required("arrays", LargeBinary),
    _required("findings", JSON),
    # Whether any neighbours could change those findings.
    _required("is_suspect", Boolean),
    # False until the datasets around it that have candidate faults are compared with these days.
    _required("compared", Boolean),
)

# The latitudes between which datasets have changed since they were compared with other sources.
uncompared_band = Table(
    "uncompared_band",
    metadata,
    _id(),
    _required("south_deg", Double),
    _required("north_deg", Double),
)

# The records of `record_chunk` as plain rows, for SQL: a view on PostgreSQL, a copy on SQLite.
radiation_record = Table(
    "radiation_record",
    metadata,
    _parent_id("dataset", key=True),
    _key("start_utc_s", BigInteger),
    _required("duration_s", Integer),
    Column("ghi_w_m2", Double),
    Column("dni_w_m2", Double),
    Column("dhi_w_m2", Double),
    Column("air_temperature_c", Double),
    Column("albedo", Double),
    _required("flags", SmallInteger),
    Column("import_id", Integer, ForeignKey("file_import.id"), nullable=False),
    Column("wind_m_s", Double),
    _between("duration_s", 1, 86400),
    _between("albedo", 0, 1),
    sqlite_with_rowid=False,
)

PACKED_COLUMNS = (
    *("start_utc_s", "duration_s", "flags", "import_id", "ghi_w_m2", "dni_w_m2", "dhi_w_m2"),
    *("air_temperature_c", "albedo", "wind_m_s"),
)

CHUNK_ARRAYS: dict[str, Any] = {
    "start_utc_s": BigInteger,
    "duration_s": Integer,
    "flags": SmallInteger,
    **dict.fromkeys(PACKED_COLUMNS[4:], Double),
}
"""The columns of a chunk that hold a value for each record, and the type of those values."""


def _chunk_table(name: str, *more_keys: Column[int]) -> Table:
    """Return a table in which a row holds a run of one import's records.

    `radiation.chunk_format` describes the arrays.
    """
    array_checks = {
        "lengths": " AND ".join(f"cardinality({column}) = records" for column in CHUNK_ARRAYS),
        "duration_s": "1 <= ALL (duration_s) AND 86400 >= ALL (duration_s)",
        "albedo": "0 <= ALL (albedo) AND 1 >= ALL (albedo)",
    }
    return Table(
        name,
        metadata,
        _parent_id("dataset", key=True),
        Column("import_id", Integer, ForeignKey("file_import.id"), nullable=False, index=True),
        _required("first_s", BigInteger),
        _key("last_s", BigInteger),
        _required("records", Integer),
        _required("step_s", Integer),
        _required("checksum", Text),
        *(
            Column(column, LargeBinary().with_variant(ARRAY(kind), "postgresql"))
            for column, kind in CHUNK_ARRAYS.items()
        ),
        *more_keys,
        _at_least("records", 1),
        _between("step_s", 1, 86400),
        *(
            CheckConstraint(rule, name=check).ddl_if(dialect="postgresql")
            for check, rule in array_checks.items()
        ),
    )


record_chunk = _chunk_table("record_chunk")

# Records that an import overwrote, kept so that it can be undone.
replaced_chunk = _chunk_table(
    "replaced_chunk",
    Column("replaced_by", Integer, ForeignKey("file_import.id"), primary_key=True, index=True),
)

# A cache for long series. `source` is a digest of all that `arrays` were worked out from.
month_summary = Table(
    "month_summary",
    metadata,
    _parent_id("dataset", key=True),
    _key("kind", Text),
    _key("month", Integer),
    _required("source", Text),
    _required("arrays", LargeBinary),
)

monthly_radiation = Table(
    "monthly_radiation",
    metadata,
    _parent_id("dataset", key=True),
    _key("year", SmallInteger),
    _key("month", SmallInteger),
    Column("ghi_kwh_m2_day", Double),
    Column("dhi_kwh_m2_day", Double),
    Column("albedo", Double),
    Column("air_temperature_c", Double),
    _required("coverage", Double),
    # Null in a row that is derived from records or from other rows.
    Column("import_id", Integer, ForeignKey("file_import.id")),
    _between("month", 1, 12),
    _at_least("ghi_kwh_m2_day", 0),
    _at_least("dhi_kwh_m2_day", 0),
    _between("albedo", 0, 1),
    _between("coverage", 0, 1),
    sqlite_with_rowid=False,
)

# Monthly means that an import overwrote, kept so that it can be undone.
replaced_month = Table(
    "replaced_month",
    metadata,
    _parent_id("dataset", key=True),
    *(Column(c.name, c.type, primary_key=c.primary_key) for c in list(monthly_radiation.c)[1:]),
    Column("replaced_by", Integer, ForeignKey("file_import.id"), primary_key=True),
)

# One row, for the views: the `METHOD_VERSION` of the release that last wrote here.
method = Table("method", metadata, _key("version", Integer))

model = Table(
    "model",
    metadata,
    _id(),
    _required("settings", Text),
    _required("sky", Text),
    Column("albedo", Double),
    _required("objective", Text),
    Column("mount", Text, nullable=False, server_default="lone plane"),
    UniqueConstraint("settings"),
    _between("albedo", 0, 1),
)

run = Table(
    "run",
    metadata,
    _id(),
    _parent_id("dataset"),
    _parent_id("model"),
    _required("dataset_revision", Integer),
    _required("method_version", Integer),
    _required("extrapolated_month_mask", SmallInteger),
    # Little-endian doubles, 12 months by 181 tilts and 2 trackers. Only for plain series.
    Column("curves_kwh_m2", LargeBinary),
    # The greatest K for which best-K is stored.
    Column("most_settings", SmallInteger),
    Column("note", Text),
    # Of the fixed optimum, over the whole years, where there are several.
    Column("years", SmallInteger),
    Column("tilt_sd_deg", Double),
    Column("irradiation_sd_kwh_m2", Double),
    # What the uncertainties rest on. Only beside the curves, which spare a query the data.
    Column("years_of_data", Double),
    Column("has_diffuse", Boolean),
    # The months that the dataset lacks and that were taken from elsewhere, and from where.
    Column("filled_month_mask", SmallInteger, nullable=False, server_default="0"),
    Column("filled_from", Text),
    UniqueConstraint("dataset_id", "model_id"),
    sqlite_autoincrement=True,
)

optimum = Table(
    "optimum",
    metadata,
    _parent_id("run", key=True),
    _key("strategy", Text),
    _key("position", SmallInteger),
    _required("period", Text),
    _required("start_day", Text),
    _required("end_day", Text),
    _required("month_mask", SmallInteger),
    Column("tilt_deg", Double),
    Column("azimuth_deg", Double),
    _required("irradiation_kwh_m2", Double),
    Column("band_low_deg", Double),
    Column("band_high_deg", Double),
    *_gains(),
    *_figures(),
    # Half-widths of 90% intervals.
    Column("tilt_uncertainty_deg", Double),
    Column("irradiation_uncertainty_pct", Double),
    Column("filled_months", SmallInteger, nullable=False, server_default="0"),
    _between("tilt_deg", 0, 90),
    _between("azimuth_deg", 0, 360),
    _at_least("irradiation_kwh_m2", 0),
    sqlite_with_rowid=False,
)

comparison = Table(
    "comparison",
    metadata,
    _parent_id("run", key=True),
    _key("strategy", Text),
    Column("settings_per_year", SmallInteger),
    _required("irradiation_kwh_m2", Double),
    *_gains(),
    *_figures(),
    Column("gain_vs_one_fewer_pct", Double),
    Column("filled_months", SmallInteger, nullable=False, server_default="0"),
    _at_least("irradiation_kwh_m2", 0),
    sqlite_with_rowid=False,
)

RECORD_GUARD = "radiation_record_is_read_only"
"""The trigger that refuses an UPDATE of `radiation_record`."""
KEYED_BY_TRIGGERS: tuple[str, ...] = ()
"""No table is keyed by triggers any longer. The name stays for programs that import it."""


def stored_tables(dialect: str) -> list[Table]:
    """Return the tables that are not views in that kind of database, parents first."""
    return [
        table
        for table in metadata.sorted_tables
        if table is not radiation_record or dialect == "sqlite"
    ]
