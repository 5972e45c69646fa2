"""The leaderboard's server and its client. The client imports only the standard library."""
