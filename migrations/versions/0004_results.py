"""Voiding, answers to comments, and scenarios."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    for column in (
        sa.Column("voided", sa.Text),
        sa.Column("comment_state", sa.Text, nullable=False, server_default="new"),
        sa.Column("reply", sa.Text, nullable=False, server_default=""),
        sa.Column("edition", sa.Integer, nullable=False, server_default="1"),
    ):
        op.add_column("responses", column)
    for columns in ["program_id", "id", "edition"], ["program_id", "comment_state", "id"]:
        op.create_index(f"ix_responses_{'_'.join(columns)}", "responses", columns)
    op.create_table(
        "scenarios",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("program_id", sa.Integer, nullable=False),
        sa.Column("content", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_scenarios"),
        sa.ForeignKeyConstraint(
            ["program_id"], ["programs.id"], name="fk_scenarios_program_id", ondelete="CASCADE"
        ),
        sqlite_autoincrement=True,
    )
