"""Which hours of the record make each realisation, and how far the record can be trusted."""
