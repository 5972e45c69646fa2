"""What a team hands in: reading its files, and choosing the one to grade."""
