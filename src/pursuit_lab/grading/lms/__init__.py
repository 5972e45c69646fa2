"""Course systems: their downloads, rosters and import files, and the policy for late work."""
