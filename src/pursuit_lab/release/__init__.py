"""What leaves the staff's hands: the students' package and the Gradescope autograder."""
