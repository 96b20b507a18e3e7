"""The database of patients and results, and its exports and backups."""
