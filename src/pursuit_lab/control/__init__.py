"""Control laws, one to a file. Each is written as a student's file is, and `--controller NAME` names the file."""
