"""Rules, lap timing, metrics and the run record. The rules' `kind` names the module here that defines `RULES`."""
