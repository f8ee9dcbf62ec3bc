"""Planners and their sign-ins; programs' settings, corrections and log; unfinished uploads."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

# Each new column, and its value in existing rows. Those programs were public, so they stay open.
_ADDED = {
    "programs": [
        ("state", sa.Text, "open"),
        ("results", sa.Text, "after_closing"),
        ("time_zone", sa.Text, "UTC"),
        ("opens_at", sa.DateTime, None),
        ("closes_at", sa.DateTime, None),
        ("accent", sa.Text, ""),
        ("logo", sa.Text, ""),
        ("logo_png", sa.LargeBinary, None),
        ("column_uses", sa.Text, "[]"),
        ("revision", sa.Integer, "1"),
    ],
    "versions": [
        ("corrections", sa.JSON, "{}"),
        ("edition", sa.Integer, "1"),
        ("withheld", sa.Boolean, sa.false()),
    ],
}


def _belongs_to(table: str, owner: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        [f"{owner}_id"], [f"{owner}s.id"], name=f"fk_{table}_{owner}_id", ondelete="CASCADE"
    )


def upgrade() -> None:
    for table, columns in _ADDED.items():
        for name, kind, value in columns:
            op.add_column(
                table, sa.Column(name, kind, nullable=value is None, server_default=value)
            )
    op.execute("UPDATE programs SET results = 'while_open' WHERE slug = 'puget-sound'")

    op.create_table(
        "planners",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("email", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("is_admin", sa.Boolean, nullable=False),
        sa.Column("password_hash", sa.Text),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_planners"),
        sa.UniqueConstraint("email", name="uq_planners_email"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "sign_ins",
        sa.Column("token_hash", sa.Text, nullable=False),
        sa.Column("planner_id", sa.Integer, nullable=False),
        sa.Column("browser", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("token_hash", name="pk_sign_ins"),
        _belongs_to("sign_ins", "planner"),
    )
    op.create_index("ix_sign_ins_planner_id", "sign_ins", ["planner_id"])
    op.create_table(
        "links",
        sa.Column("token_hash", sa.Text, nullable=False),
        sa.Column("planner_id", sa.Integer),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("token_hash", name="pk_links"),
        _belongs_to("links", "planner"),
    )
    op.create_table(
        "attempts",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("account", sa.Text, nullable=False),
        sa.Column("place", sa.Text, nullable=False),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_attempts"),
    )
    op.create_table(
        "log_entries",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("program_id", sa.Integer),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("changes", sa.JSON, nullable=False),
        sa.Column("change_count", sa.Integer, nullable=False),
        sa.Column("version_number", sa.Integer),
        sa.PrimaryKeyConstraint("id", name="pk_log_entries"),
        _belongs_to("log_entries", "program"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_log_entries_program_id", "log_entries", ["program_id"])
    op.create_table(
        "uploads",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("planner_id", sa.Integer, nullable=False),
        sa.Column("program_id", sa.Integer),
        sa.Column("file_name", sa.Text, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("answers", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_uploads"),
        _belongs_to("uploads", "planner"),
        _belongs_to("uploads", "program"),
        sqlite_autoincrement=True,
    )
