"""What a student starts from: the solution with its answers cut out, and the assignment sheet."""
