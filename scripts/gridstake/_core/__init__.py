"""What every part stands on: errors, study sections, tables and stages."""
