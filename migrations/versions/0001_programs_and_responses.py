"""Programs, their versions, and responses."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "programs",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("slug", sa.Text, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("introduction", sa.Text, nullable=False),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_programs"),
        sa.UniqueConstraint("slug", name="uq_programs_slug"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "versions",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("program_id", sa.Integer, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("content", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_versions"),
        sa.ForeignKeyConstraint(
            ["program_id"], ["programs.id"], name="fk_versions_program_id", ondelete="CASCADE"
        ),
        sa.UniqueConstraint("program_id", "number", name="uq_versions_program_id_number"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "responses",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("program_id", sa.Integer, nullable=False),
        sa.Column("version_id", sa.Integer, nullable=False),
        sa.Column("token_hash", sa.Text, nullable=False),
        sa.Column("receipt", sa.Text, nullable=False),
        sa.Column("weights", sa.JSON, nullable=False),
        sa.Column("budget", sa.BigInteger, nullable=False),
        sa.Column("package", sa.JSON, nullable=False),
        sa.Column("cost", sa.BigInteger, nullable=False),
        sa.Column("score", sa.Double, nullable=False),
        sa.Column("bound", sa.Double, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("hand_built", sa.JSON),
        sa.Column("submissions", sa.Integer, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("submitted_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_responses"),
        sa.ForeignKeyConstraint(["program_id"], ["programs.id"], name="fk_responses_program_id"),
        sa.ForeignKeyConstraint(["version_id"], ["versions.id"], name="fk_responses_version_id"),
        sa.UniqueConstraint("receipt", name="uq_responses_receipt"),
        sa.UniqueConstraint("program_id", "token_hash", name="uq_responses_program_id_token_hash"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_responses_version_id", "responses", ["version_id"])
