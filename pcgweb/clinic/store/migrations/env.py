"""Alembic runs this file for each upgrade."""

from alembic import context

# Alembic loads it under this name. Importing it, as tools that walk the package do, must do nothing.
if __name__ == "env_py":
    context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
    context.run_migrations()
