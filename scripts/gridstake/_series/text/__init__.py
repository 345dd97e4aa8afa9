"""From bytes to cells, numbers and times: encodings, separators, headers, dates and zones."""
