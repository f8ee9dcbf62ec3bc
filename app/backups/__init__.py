"""One archive of a whole database, which restores to SQLite or PostgreSQL."""
