"""Bytes by position: sources, record markers, threads and safe replacement."""
