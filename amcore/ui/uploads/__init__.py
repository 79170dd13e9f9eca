"""Taking in a visitor's files, for the Orders and Plan pages."""
