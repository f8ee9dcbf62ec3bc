"""Files to tables, and tables to project lists."""
