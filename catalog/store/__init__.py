"""The database: schema, connections, writes and queries. The only SQL in the project."""
