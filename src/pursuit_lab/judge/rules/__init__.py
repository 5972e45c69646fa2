"""One file per kind of rules. The rules' `kind` names the module here that defines `RULES`."""
