"""The methods `cbc` and `cbc-paper`: mixed-integer linear programs, written with PuLP and solved by CBC."""
