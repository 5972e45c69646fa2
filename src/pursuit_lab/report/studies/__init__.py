"""Published experiments, run again. `pursuit study NAME` names the module here that defines `study`.

`study(out, *, workers, scheduler, quick)` writes its tables and plots into the folder `out`, and returns its figures
as plain data. A "summary" among them is printed.
"""
