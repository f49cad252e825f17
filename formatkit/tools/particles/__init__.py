"""The particles of any format: where a schema puts them, and which an opened file has."""
