"""The database, its schema and migrations, and the key that encrypts what it holds."""
