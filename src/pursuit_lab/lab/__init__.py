"""The lab in the browser: building its site, serving it, and the Python that runs inside it."""
