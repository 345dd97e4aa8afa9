"""From a user's files to the record: one long table of named hourly series."""
