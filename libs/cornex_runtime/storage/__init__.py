"""The database: engines, the tables that every service has, migrations, bulk writes and paged reads."""
