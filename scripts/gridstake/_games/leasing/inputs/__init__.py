"""From a study's files to the users and their hours."""
