"""The session, lap timing, metrics, the run record and its verification."""
