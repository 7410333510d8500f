"""Alembic's entry point for every line of migrations; see `database.alembic_config`."""

from alembic import context

attributes = context.config.attributes
context.configure(
    connection=attributes["connection"],
    version_table=attributes["version_table"],
    render_as_batch=True,
    **attributes.get("autogenerate", {}),
)
with context.begin_transaction():
    context.run_migrations()
