"""Jobs that work on any format: finding, compiling, showing, checking and converting."""
