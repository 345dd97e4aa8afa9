"""Which span of time each value of a table stands for, however the table lays that out."""
