"""Settles what each record of a part is."""
