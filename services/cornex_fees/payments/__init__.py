"""Records bank transfers and what clearing collects and pays, and tells members' balances."""
