"""NGED's published curtailment data, as its Curtailment Analysis Data Guidance of November 2025 describes them."""
