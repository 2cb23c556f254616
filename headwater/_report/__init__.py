"""`report.html`: one file, made from a result's summary and tables alone."""
