"""The comparison of access rules, for any number of generators behind one constraint."""
