"""Loading sunledger.yaml, and the tables, profiles and suites beside it."""
